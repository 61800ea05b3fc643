"""Stripe: cards and wallets, on its own page or through the API's payment intents."""

from flask_babel import lazy_gettext as _l

from shop.payments.declaration import GatewayProvider
from shop.payments.gateways.stripe.amounts import card_amount_problem
from shop.payments.gateways.stripe.back_office import SETUP

PROVIDER = GatewayProvider(
    "stripe",
    _l("Card"),
    client=f"{__name__}.client:StripeGateway",
    setup=SETUP,
    rank=1,
    amount_rule=card_amount_problem,
    paid_by_card=True,
    saves_cards=True,
    takes_intents=True,
)
