"""Goods by line"""

import json
from collections import defaultdict
from decimal import Decimal
from math import ceil

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

GOODS = "kind IN ('item', 'supply')"
SHIPPED = "order_id IN (SELECT id FROM orders WHERE shipped_at IS NOT NULL)"


def upgrade():
    add_columns()
    create_parcels()
    # The packing slip listed every unit, refunded or not, so a shipped order sent them all.
    op.execute(
        f"UPDATE order_lines SET sent = quantity, stock_gone = stock_units, stock_units = 0 WHERE {GOODS} AND {SHIPPED}"
    )
    op.execute(
        "INSERT INTO parcels (shop_id, order_id, status, tracking, created_at, closed_at)"
        " SELECT shop_id, id, CASE WHEN provider = 'cod' AND paid_at IS NOT NULL THEN 'delivered' ELSE 'sent' END,"
        " tracking, shipped_at, CASE WHEN provider = 'cod' THEN paid_at END"
        " FROM orders WHERE shipped_at IS NOT NULL ORDER BY id"
    )
    op.execute(
        "INSERT INTO parcel_lines (shop_id, parcel_id, line_id, quantity, stock_units, exchanged)"
        " SELECT line.shop_id, parcels.id, line.id, line.sent, line.stock_gone, FALSE"
        " FROM order_lines line JOIN parcels ON parcels.order_id = line.order_id WHERE line.sent > 0 ORDER BY line.id"
    )
    op.execute(
        f"UPDATE order_lines SET cancelled = quantity - sent WHERE {GOODS}"
        " AND order_id IN (SELECT id FROM orders WHERE status = 'cancelled')"
    )
    cancel_refunded_units(op.get_bind())
    op.execute(
        "UPDATE orders SET fulfilment = 'to_send' WHERE id IN"
        f" (SELECT order_id FROM order_lines WHERE {GOODS} AND quantity > cancelled + sent)"
    )
    op.execute(
        "UPDATE orders SET fulfilment = (SELECT status FROM parcels WHERE order_id = orders.id)"
        " WHERE shipped_at IS NOT NULL"
    )


def add_columns():
    for name in ("cancelled", "sent", "returned", "uncharged"):
        op.add_column(
            "order_lines", sa.Column(name, sa.BigInteger(), nullable=False, server_default="0")
        )
    op.add_column(
        "order_lines", sa.Column("stock_gone", sa.Integer(), nullable=False, server_default="0")
    )
    with op.batch_alter_table("orders") as orders:
        orders.add_column(
            sa.Column("fulfilment", sa.String(length=32), nullable=False, server_default="none")
        )
        for name in ("awaits_call", "awaits_advance"):
            orders.add_column(
                sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false())
            )
        orders.add_column(sa.Column("replaces_id", sa.Integer(), nullable=True))
        orders.create_foreign_key(op.f("fk_orders_replaces_id"), "orders", ["replaces_id"], ["id"])
    for columns in (
        ["replaces_id"],
        ["shop_id", "phone"],
        ["shop_id", "kind", "fulfilment", "status"],
    ):
        op.create_index(op.f(f"ix_orders_{'_'.join(columns)}"), "orders", columns)


def create_parcels():
    op.create_table(
        "parcels",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("order_id", sa.Integer(), nullable=False),
        sa.Column("status", sa.String(length=32), nullable=False),
        sa.Column("tracking", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("closed_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["order_id"], ["orders.id"], name=op.f("fk_parcels_order_id")),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_parcels_shop_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_parcels")),
    )
    op.create_index(op.f("ix_parcels_order_id"), "parcels", ["order_id"])
    op.create_table(
        "parcel_lines",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("parcel_id", sa.Integer(), nullable=False),
        sa.Column("line_id", sa.Integer(), nullable=False),
        sa.Column("quantity", sa.BigInteger(), nullable=False),
        sa.Column("stock_units", sa.Integer(), nullable=False),
        sa.Column("exchanged", sa.Boolean(), nullable=False),
        sa.CheckConstraint("quantity > 0", name=op.f("ck_parcel_lines_quantity_positive")),
        sa.ForeignKeyConstraint(
            ["line_id"], ["order_lines.id"], name=op.f("fk_parcel_lines_line_id")
        ),
        sa.ForeignKeyConstraint(
            ["parcel_id"], ["parcels.id"], name=op.f("fk_parcel_lines_parcel_id")
        ),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_parcel_lines_shop_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_parcel_lines")),
    )
    op.create_index(op.f("ix_parcel_lines_line_id"), "parcel_lines", ["line_id"])
    op.create_index(op.f("ix_parcel_lines_parcel_id"), "parcel_lines", ["parcel_id"])


def cancel_refunded_units(connection):
    """What was refunded before it was sent is no longer owed. Stock not put back is written off."""
    unsent = "orders.status = 'paid' AND orders.shipped_at IS NULL"
    units, credited = defaultdict(int), defaultdict(int)
    refunds = (
        f"SELECT order_id, shares FROM refunds JOIN orders ON orders.id = order_id WHERE {unsent}"
    )
    for order_id, shares in connection.execute(sa.text(refunds)):
        for share in json.loads(shares):
            units[share["line_id"]] += int(Decimal(str(share["quantity"])) * 1000)
            credited[order_id] += share["amount"]
    lines = sa.text(
        "SELECT line.id, line.kind, line.quantity, line.stock_units, orders.total, orders.term_days"
        " FROM order_lines line JOIN orders ON orders.id = line.order_id"
        f" WHERE orders.id = :order AND line.{GOODS}"
    )
    change = sa.text(
        "UPDATE order_lines SET cancelled = :cancelled, stock_gone = stock_units - :held, stock_units = :held"
        " WHERE id = :id"
    )
    for order_id, amount in credited.items():
        for line in connection.execute(lines, {"order": order_id}).all():
            cancelled = (
                line.quantity if amount >= line.total else min(units[line.id], line.quantity)
            )
            packs = (line.term_days or 0) // 30 if line.kind == "supply" else 1
            held = min(line.stock_units, ceil((line.quantity - cancelled) * packs / 1000))
            connection.execute(change, {"id": line.id, "cancelled": cancelled, "held": held})
