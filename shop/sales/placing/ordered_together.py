"""The orders that one checkout made for meals on several days. Their keys tie them together."""

from shop.carts.selection import MOST_MEALS
from shop.core.scope import every
from shop.orders.models import Order, OrderKind

_MARK = "\n"


def key_after(checkout_key: str | None, number: int) -> str | None:
    return checkout_key and f"{_first_key(checkout_key)}{_MARK}{number}"


def ordered_with(order: Order) -> list[Order]:
    if order.kind is not OrderKind.MEAL or not (key := order.checkout_key):
        return []
    keys = [_first_key(key), *(key_after(key, number) for number in range(MOST_MEALS))]
    return every(Order, Order.checkout_key.in_(keys), Order.id != order.id, order_by=Order.meal_day)


def _first_key(checkout_key: str) -> str:
    return checkout_key.partition(_MARK)[0]
