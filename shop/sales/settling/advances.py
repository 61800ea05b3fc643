"""Whether a cash order still waits for its advance."""

from shop.orders.models import Order
from shop.payments.balance import balance_of


def follow_advance(order: Order) -> None:
    """Call after its money or its price has changed. Goods that have gone wait for nothing."""
    is_asked = bool(order.advance) and not order.shipped_at
    order.awaits_advance = is_asked and balance_of(order).kept < min(order.advance, order.total)
