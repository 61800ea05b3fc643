"""Stripe's units, which are not always a currency's own, and its limits."""

from decimal import Decimal

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.money import Money, decimals_of
from shop.shops.formats import format_money

_PLACES = {
    **dict.fromkeys(("BIF", "CLP", "DJF", "GNF", "JPY", "KMF", "KRW", "MGA"), 0),
    **dict.fromkeys(("PYG", "RWF", "VND", "VUV", "XAF", "XOF", "XPF"), 0),
    **dict.fromkeys(("BHD", "JOD", "KWD", "OMR", "TND"), 3),
}
# In Stripe's units. For other currencies Stripe applies the minimum of the account's own.
_LEAST = {"USD": 50, "EUR": 50, "INR": 50, "GBP": 30, "JPY": 50}
_MOST = 99_999_999


def to_stripe(amount: Money) -> int:
    return int(_units(amount))


def from_stripe(units: int, currency: str) -> Money:
    currency = currency.upper()
    shift = decimals_of(currency) - _PLACES.get(currency, 2)
    return Money(int(Decimal(units).scaleb(shift)), currency)


def card_amount_problem(amount: Money) -> Refusal | None:
    units, currency = _units(amount), amount.currency
    step = 10 if _PLACES.get(currency) == 3 else 1
    if units < _LEAST.get(currency, 1):
        least = format_money(from_stripe(_LEAST.get(currency, 1), currency).minor, currency)
        message = _("Card payments start at %(amount)s. Choose another way to pay.", amount=least)
    elif units > _MOST or units % step:
        message = _("This amount cannot be paid by card. Choose another way to pay.")
    else:
        return None
    return Refusal(message, field="provider")


def _units(amount: Money) -> Decimal:
    return amount.decimal.scaleb(_PLACES.get(amount.currency, 2))
