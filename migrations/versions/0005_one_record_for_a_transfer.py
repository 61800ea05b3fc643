"""One record for a transfer"""

import secrets
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

TRANSFERS = ("bkash", "nagad", "rocket", "upi", "bank")
GATEWAYS = ("stripe", "paddle", "bkash_checkout")
DOUBTS = {
    "reversed": "A statement shows its payment going back out.",
    "booked_differently": "Its payment was booked for another amount than came.",
    "paid_twice": "The transfer that paid it is booked twice.",
}
BATCH = 1000


def upgrade():
    no, choice = sa.false(), sa.String(length=32)
    op.add_column(
        "claims", sa.Column("turned_down", sa.Boolean(), nullable=False, server_default=no)
    )
    op.add_column(
        "credits", sa.Column("by_gateway", sa.Boolean(), nullable=False, server_default=no)
    )
    op.add_column("credits", sa.Column("accepted", choice, nullable=True))
    op.add_column("credit_keys", sa.Column("kind", choice, nullable=False, server_default="seen"))
    op.add_column(
        "matching_rules",
        sa.Column("claimable_days", sa.Integer(), nullable=False, server_default="7"),
    )
    op.create_table(
        "outgoings",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("rail", sa.Text(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_outgoings_shop_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_outgoings")),
        sa.UniqueConstraint(
            "shop_id", "key", "rail", "amount", name=op.f("uq_outgoings_shop_id_key_rail_amount")
        ),
    )
    op.create_table(
        "statement_spans",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("provider", sa.Text(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_statement_spans_shop_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_statement_spans")),
    )
    op.create_index(
        op.f("ix_statement_spans_shop_id_last_day"), "statement_spans", ["shop_id", "last_day"]
    )

    # A claim that closed with its order cannot be told from one that staff refused, so both count.
    op.execute("UPDATE claims SET turned_down = TRUE WHERE status = 'rejected'")
    op.execute(
        "UPDATE credits SET accepted = reason, reason = NULL, status = 'matched'"
        " WHERE status = 'set_aside' AND payment_id IS NOT NULL"
    )
    tables = sa.MetaData()
    tables.reflect(op.get_bind(), only=["credits", "credit_keys", "claims", "problems"])
    record_payments(op.get_bind(), tables.tables)
    flag_orders(op.get_bind(), tables.tables)


def record_payments(connection, tables):
    """Each payment that no message or statement has told of gets the record that it lacks."""
    payments, credits_, keys, claims, shops = (
        tables[name] for name in ("payments", "credits", "credit_keys", "claims", "shops")
    )
    rail = sa.case((payments.c.provider == "upi", "bank"), else_=payments.c.provider)
    recorded = sa.exists().where(
        keys.c.shop_id == payments.c.shop_id,
        keys.c.key == payments.c.key,
        keys.c.rail == rail,
        credits_.c.id == keys.c.credit_id,
        credits_.c.payment_id.is_not(None) | (keys.c.amount == payments.c.amount),
    )
    claimed_at = sa.select(sa.func.min(claims.c.created_at)).where(
        claims.c.order_id == payments.c.order_id, claims.c.key == payments.c.key
    )
    lacking = (
        sa.select(payments, rail.label("rail"), shops.c.time_zone)
        .add_columns(claimed_at.scalar_subquery().label("claimed_at"))
        .join(shops, shops.c.id == payments.c.shop_id)
        .where(payments.c.voided_at.is_(None), payments.c.provider.in_(TRANSFERS + GATEWAYS))
        .where(~recorded)
        .order_by(payments.c.id)
        .limit(BATCH)
    )
    last = 0
    while rows := connection.execute(lacking.where(payments.c.id > last)).all():
        last = rows[-1].id
        adding = credits_.insert().returning(credits_.c.payment_id, credits_.c.id)
        ids = dict(connection.execute(adding, [credit_for(row) for row in rows]).all())
        connection.execute(keys.insert(), [key_for(row, ids[row.id]) for row in rows])


def credit_for(payment):
    sent_at = (payment.claimed_at or payment.created_at).replace(tzinfo=UTC)
    same = ("shop_id", "provider", "transaction_id", "amount", "currency", "order_id", "created_at")
    return {name: getattr(payment, name) for name in same} | {
        "uid": secrets.token_hex(12),
        "day": sent_at.astimezone(ZoneInfo(payment.time_zone)).date(),
        "sender": "",
        "note": "",
        "forwarded": False,
        "pasted": False,
        "on_statement": False,
        "by_gateway": payment.provider in GATEWAYS,
        "status": "matched",
        "payment_id": payment.id,
    }


def key_for(payment, credit_id):
    return {name: getattr(payment, name) for name in ("shop_id", "key", "rail", "amount")} | {
        "credit_id": credit_id,
        "kind": "seen" if payment.provider in GATEWAYS else "typed",
    }


def flag_orders(connection, tables):
    """A doubted payment flags its order, and every flag is on the list of problems."""
    orders, credits_ = tables["orders"], tables["credits"]
    for reason, text in DOUBTS.items():
        doubted = sa.select(credits_.c.order_id).where(
            credits_.c.payment_id.is_not(None), credits_.c.reason == reason
        )
        flagging = orders.update().where(orders.c.id.in_(doubted), orders.c.attention == "")
        connection.execute(flagging.values(attention=text))
    for order in connection.execute(sa.select(orders).where(orders.c.attention != "")).all():
        connection.execute(
            tables["problems"]
            .insert()
            .values(
                shop_id=order.shop_id,
                uid=secrets.token_hex(12),
                key=f"order:{order.uid}",
                text=f"#{order.number}: {order.attention}",
                path=f"/admin/orders/{order.uid}",
                needs="manage_orders",
                raised_at=datetime.now(UTC).replace(tzinfo=None),
            )
        )
