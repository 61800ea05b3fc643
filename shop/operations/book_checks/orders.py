"""An order against its lines and its status."""

from collections.abc import Iterator

from sqlalchemy import or_

from shop.operations.book_checks.statements import Check, orders_where, total
from shop.orders.models import AMOUNTS, LineKind, Order, OrderLine
from shop.orders.status import OrderStatus


def checks() -> Iterator[Check]:
    sums = {name: getattr(Order, name) for name in AMOUNTS}
    sums["subtotal"] = Order.subtotal + Order.shipping
    sold = (OrderLine.order_id == Order.id) & OrderLine.kind.in_(LineKind)
    differs = (value != total(getattr(OrderLine, name), sold) for name, value in sums.items())
    yield "Order {} is not the sum of its lines.", orders_where(or_(*differs))
    closed = Order.status.in_([OrderStatus.CANCELLED, OrderStatus.EXPIRED, OrderStatus.DRAFT])
    paid = Order.status == OrderStatus.PAID
    yield "Order {} is closed, but still holds goods.", orders_where(closed, Order.holding)
    yield "Order {} is paid, but holds nothing.", orders_where(paid, ~Order.holding)
    yield (
        "Order {} is paid, but its plan was not granted.",
        orders_where(paid, Order.plan_id.is_not(None), Order.subscription_id.is_(None)),
    )
