"""Unclear messages, and no balances in the notes of credits"""

import re

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_SIGN = r"(?:Rs|INR|Tk|BDT|[₹৳])[.:]? ?"
_BALANCE = re.compile(
    r"(?:\b(?:the|your|a/c|total|av[a-z]{1,7}|net|new|final|clear|clr|current|updated)\.? ?){0,3}"
    r"(?:(?<![a-z])(?:av[a-z]{1,7}|net|clr|ac|tot(?:al)?|new|cur)?bal(?:ance)?(?![a-z])"
    rf"|\b(?:avl|avlbl|avbl|aval|avail|available)\.? ?(?:amt|amount|funds|limit|lmt|(?=:? ?{_SIGN})))"
    r"(?:[ .:=-]|\([^()]{0,30}\)|\b(?:is|of|now|in|for|your|as|on|at|amt|amount|a/c|account|no)\b"
    r"|[x*]+\d+|\d\d[/-]\w{2,3}[/-]\d{2,4}|\d\d:\d\d){0,24}"
    rf"(?:{_SIGN})?-?\d[\d,]*+(?:\.\d+)?+(?: ?[CD]r\b)?+(?![a-z]*\d)",
    re.IGNORECASE,
)


def upgrade():
    _clear_balances()
    op.create_table(
        "unclear_messages",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("uid", sa.String(length=24), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column(
            "source",
            sa.Enum(
                "forwarded", "pasted", "statement", name="source", native_enum=False, length=32
            ),
            nullable=False,
        ),
        sa.Column("sent_by", sa.Text(), nullable=False),
        sa.Column("problem", sa.Text(), nullable=False),
        sa.Column("wording", sa.Text(), nullable=False),
        sa.Column("provider", sa.Text(), nullable=False),
        sa.Column("transaction_id", sa.Text(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=True),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=True),
        sa.Column("payer", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("closed_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["shop_id"], ["shops.id"], name=op.f("fk_unclear_messages_shop_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_unclear_messages")),
        sa.UniqueConstraint(
            "shop_id", "fingerprint", name=op.f("uq_unclear_messages_shop_id_fingerprint")
        ),
        sa.UniqueConstraint("uid", name=op.f("uq_unclear_messages_uid")),
    )


def _clear_balances():
    """The first release kept all that followed the id in a bank's alert."""
    credits_ = sa.table(
        "credits",
        sa.column("id"),
        sa.column("note"),
        sa.column("forwarded", sa.Boolean),
        sa.column("pasted", sa.Boolean),
    )
    connection = op.get_bind()
    from_messages = sa.select(credits_.c.id, credits_.c.note).where(
        credits_.c.forwarded | credits_.c.pasted, credits_.c.note != ""
    )
    for id_, note in connection.execute(from_messages).all():
        if _BALANCE.search(note):
            cleared = " ".join(_BALANCE.sub(" ", note).split()).strip(" .,;|-")
            connection.execute(credits_.update().where(credits_.c.id == id_).values(note=cleared))
