"""An order's number and its payment reference."""

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.ids import readable_code
from shop.core.scope import every
from shop.orders.models import Order
from shop.shops.counters import next_number

REFERENCE_LENGTH = 7
_FIRST_NUMBER = 1001


def number_and_reference(checkout_key: str | None = None) -> tuple[str, str]:
    """Skips a number that a trade brought along. Refuses a form that already has its order."""
    while True:
        number, reference = str(next_number("order", first=_FIRST_NUMBER)), _reference()
        taken = (Order.number == number) | (Order.reference == reference)
        others = every(
            Order, taken | (Order.checkout_key == checkout_key) if checkout_key else taken
        )
        if not others:
            return number, reference
        if checkout_key and any(order.checkout_key == checkout_key for order in others):
            raise Refusal(_("This order has changed, and that can no longer be done."))


def _reference() -> str:
    """Letters and digits both, so that no word, amount or phone number is mistaken for it."""
    while True:
        reference = readable_code(REFERENCE_LENGTH)
        if not reference.isalpha() and not reference.isdigit():
            return reference
