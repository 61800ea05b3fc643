"""An order against its payments and refunds."""

from collections.abc import Iterator

from shop.operations.book_checks.statements import Check, orders_where, total
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.models import Payment, Refund


def checks() -> Iterator[Check]:
    received = total(Payment.amount, Payment.order_id == Order.id, Payment.voided_at.is_(None))
    refunded = total(Refund.amount, Refund.order_id == Order.id)
    surplus = total(Refund.amount, Refund.order_id == Order.id, Refund.shares == ())
    paid, kept = Order.status == OrderStatus.PAID, received - refunded
    yield (
        "Order {} is paid, but its payments differ from its total.",
        orders_where(paid, received - surplus != Order.total),
    )
    yield "Order {} has refunded more than it received.", orders_where(kept < 0)
    yield (
        "Order {} is cancelled, but keeps money.",
        orders_where(Order.status == OrderStatus.CANCELLED, kept > 0),
    )
    yield (
        "Order {} has its money, but is neither paid nor flagged.",
        orders_where(~paid, Order.total > 0, kept >= Order.total, Order.attention == ""),
    )
