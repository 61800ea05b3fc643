"""Flags by cause, and orders on hold"""

import json

import sqlalchemy as sa
from alembic import op

revision = "0019"
down_revision = "0018"

CAUSES = {
    "Paid, but not fulfilled": "unfulfilled",
    "Part paid, but it can no longer": "unfulfilled",
    "Shipped, but its payment was undone": "goods_out",
    "Cancelled after it was sent": "goods_out",
    "The customer has withdrawn": "withdrawn",
    "Its payment was approved, but": "doubt",
    "A statement shows its payment going back out": "doubt",
    "Its payment was booked for another amount": "doubt",
    "The transfer that paid it is booked twice": "doubt",
}
OPEN = ("awaiting_payment", "in_review", "rejected")
FLAGGED = """
    SELECT id, uid, status, total, attention,
        (SELECT COALESCE(SUM(amount), 0) FROM payments
            WHERE order_id = orders.id AND voided_at IS NULL)
        - (SELECT COALESCE(SUM(amount), 0) FROM refunds WHERE order_id = orders.id) AS kept,
        (SELECT COUNT(*) FROM claims WHERE order_id = orders.id AND status = 'submitted') AS waiting
    FROM orders WHERE attention != ''
"""


def upgrade():
    op.add_column("orders", sa.Column("flags", sa.Text(), server_default="{}", nullable=False))
    connection = op.get_bind()

    def run(statement, **values):
        return connection.execute(sa.text(statement), values)

    for order in run(FLAGGED).all():
        cause, key = cause_of(order), f"order:{order.uid}"
        flags = json.dumps({cause: order.attention})
        run("UPDATE orders SET flags = :flags WHERE id = :id", flags=flags, id=order.id)
        run("UPDATE problems SET key = :new WHERE key = :key", new=f"{key}:{cause}", key=key)
        if cause == "unfulfilled" and order.status in OPEN and order.kept and not order.waiting:
            run("UPDATE orders SET status = 'on_hold', due_at = NULL WHERE id = :id", id=order.id)
    # Undoing the payment of such an order took its flag away, and left it with nothing to review.
    run(
        "UPDATE orders SET status = 'awaiting_payment' WHERE status = 'in_review' AND NOT EXISTS"
        " (SELECT 1 FROM claims WHERE order_id = orders.id AND status = 'submitted')"
    )


def cause_of(order):
    """A flag may be in the language of whoever caused it, so the order's state speaks first."""
    is_covered = order.status in (*OPEN, "expired") and order.kept >= order.total
    is_stuck = order.status == "in_review" and not order.waiting
    if order.kept and (is_covered or is_stuck):
        return "unfulfilled"
    known = (cause for start, cause in CAUSES.items() if order.attention.startswith(start))
    return next(known, "other")
