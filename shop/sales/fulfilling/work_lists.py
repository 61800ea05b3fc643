"""Which orders wait for staff, as conditions for a query."""

from shop.core.sqlite_hints import seldom
from shop.orders.models import Order, OrderKind
from shop.orders.status import OPEN, Fulfilment, OrderStatus
from shop.payments.providers import CASH

_CASH_DUE = seldom(Order.status.in_(OPEN)) & (Order.provider == CASH.key)
_GOODS = Order.kind == OrderKind.GOODS

TO_CONFIRM = seldom(Order.status.in_([OrderStatus.DRAFT, *OPEN])) & (
    (Order.status == OrderStatus.DRAFT) | (_CASH_DUE & Order.awaits_call)
)
TO_SEND = (
    _GOODS
    & (Order.fulfilment == Fulfilment.TO_SEND)
    & Order.status.in_([OrderStatus.PAID, *OPEN])
    & (
        (Order.status == OrderStatus.PAID)
        | (_CASH_DUE & ~Order.awaits_call & ~Order.awaits_advance)
    )
    & Order.holding
    & (Order.attention == "")
)
MEAL_TO_SEND = (
    (Order.fulfilment == Fulfilment.TO_SEND)
    & Order.holding
    & ((Order.status == OrderStatus.PAID) | (Order.provider == CASH.key))
)
CASH_TO_COLLECT = _CASH_DUE & Order.shipped_at.is_not(None)
