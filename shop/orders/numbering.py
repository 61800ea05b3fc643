"""An order's number and its payment reference."""

from shop.core.ids import readable_code
from shop.core.scope import first
from shop.orders.models import Order
from shop.shops.counters import next_number

REFERENCE_LENGTH = 7
_FIRST_NUMBER = 1001


def next_order_number() -> str:
    """Skips a number that a trade brought along."""
    while True:
        number = str(next_number("order", first=_FIRST_NUMBER))
        if first(Order, Order.number == number) is None:
            return number


def new_reference() -> str:
    """Letters and digits both, so that no word, amount or phone number is mistaken for it."""
    while True:
        reference = readable_code(REFERENCE_LENGTH)
        mixed = not reference.isalpha() and not reference.isdigit()
        if mixed and first(Order, Order.reference == reference) is None:
            return reference
