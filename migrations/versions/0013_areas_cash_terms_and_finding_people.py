"""Delivery areas, terms for cash, texts and codes, and finding people however they are typed"""

import re
import secrets
import unicodedata
from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"

_UNHEARD = re.compile("[\u0300-\u036f\u093c\u09bc\u00ad\u200b-\u200f\u2060\ufeff]")
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})
_COLUMNS = {
    "orders": [("advance", sa.BigInteger(), "0"), ("search_text", sa.Text(), "")],
    "shops": [
        ("delivery_areas", sa.Text(), "[]"),
        ("cash_terms", sa.Text(), "{}"),
        ("texting", sa.Text(), "{}"),
        ("contact_needed", sa.String(32), "email"),
        ("checks_details", sa.Boolean(), sa.false()),
    ],
    "users": [("former_contacts", sa.Text(), "[]"), ("search_text", sa.Text(), "")],
    "zones": [("regions", sa.Text(), "[]"), ("postcodes", sa.Text(), "[]")],
}


def upgrade():
    for table, columns in _COLUMNS.items():
        for name, kind, default in columns:
            op.add_column(table, sa.Column(name, kind, nullable=False, server_default=default))
    op.add_column("users", sa.Column("own_phone", sa.Text(), nullable=True))
    op.add_column("users", sa.Column("phone_confirmed_at", sa.DateTime(), nullable=True))
    op.add_column("payment_methods", sa.Column("wallet_menu", sa.String(32), nullable=True))
    op.create_index("one_account_for_a_phone", "users", ["shop_id", "own_phone"], unique=True)
    op.create_table(
        "sign_in_codes",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("contact_digest", sa.String(length=64), nullable=False),
        sa.Column("digest", sa.String(length=64), nullable=False),
        sa.Column("tries", sa.Integer(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_sign_in_codes_shop_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sign_in_codes")),
        sa.UniqueConstraint(
            "shop_id", "contact_digest", name=op.f("uq_sign_in_codes_shop_id_contact_digest")
        ),
    )
    for table in ("orders", "users"):
        _index_people(table)
    _tell_owners()


def _index_people(table):
    connection, last = op.get_bind(), 0
    page = sa.text(
        f"SELECT id, name, email, phone FROM {table} WHERE id > :id ORDER BY id LIMIT 2000"
    )
    while rows := connection.execute(page, {"id": last}).all():
        connection.execute(
            sa.text(f"UPDATE {table} SET search_text = :text WHERE id = :id"),
            [{"id": row.id, "text": _text_of(row)} for row in rows],
        )
        last = rows[-1].id


def _text_of(person):
    phone = re.sub("[^0-9]", "", _key(person.phone))
    return _key(f"{person.name} {person.email or ''} {phone}")


def _key(text):
    folded = unicodedata.normalize("NFKC", text).casefold()
    plain = "".join(str(unicodedata.decimal(char, char)) for char in folded)
    apart = unicodedata.normalize("NFKD", plain)
    return " ".join(_UNHEARD.sub("", apart).translate(_PLAIN_LETTERS).split())


def _tell_owners():
    """Their forms stay as they were until they choose otherwise."""
    names = ("shop_id", "uid", "key", "text", "path", "needs")
    problems = sa.table("problems", *map(sa.column, names), sa.column("raised_at", sa.DateTime))
    connection = op.get_bind()
    for shop_id in connection.scalars(sa.text("SELECT id FROM shops")).all():
        connection.execute(
            problems.insert().values(
                shop_id=shop_id,
                uid=secrets.token_hex(12),
                key="checkout-settings",
                text="Checkout can now check addresses, and take a phone number instead of an "
                "email. Both are off until you turn them on.",
                path="/admin/settings/checkout",
                needs="manage_shop",
                raised_at=datetime.now(UTC).replace(tzinfo=None),
            )
        )
