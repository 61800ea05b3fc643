"""One action on many orders. Each stands alone, so one that cannot holds up no other."""

from collections.abc import Callable, Iterable

from shop.core.errors import Refusal
from shop.core.turns import turn
from shop.orders.models import Order

MOST_ORDERS = 200


def for_each(orders: Iterable[Order], act: Callable[[Order], None]) -> list[Order]:
    """Gives those that were refused."""
    left = []
    for order in orders:
        try:
            with turn():
                act(order)
        except Refusal:
            left.append(order)
    return left
