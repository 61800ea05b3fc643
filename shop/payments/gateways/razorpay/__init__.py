"""Razorpay Payment Links: UPI, cards, net banking and wallets in India."""

from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.core.errors import Refusal
from shop.core.money import Money
from shop.payments.declaration import GatewayProvider
from shop.payments.gateways.razorpay.back_office import SETUP

_LEAST_PAISE = 100


def _amount_problem(amount: Money) -> Refusal | None:
    if amount.minor >= _LEAST_PAISE:
        return None
    return Refusal(_("Online payments start at ₹1. Choose another way to pay."), field="provider")


PROVIDER = GatewayProvider(
    "razorpay",
    _l("UPI, card or net banking"),
    client=f"{__name__}.client:RazorpayGateway",
    setup=SETUP,
    rank=3,
    currency="INR",
    amount_rule=_amount_problem,
)
