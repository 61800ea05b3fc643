"""bKash's merchant checkout. Money sent to a bKash number is a transfer, and needs none of this."""

from flask_babel import lazy_gettext as _l

from shop.payments.declaration import GatewayProvider
from shop.payments.gateways.bkash.back_office import SETUP

PROVIDER = GatewayProvider(
    "bkash_checkout",
    _l("bKash online"),
    client=f"{__name__}.client:BkashGateway",
    setup=SETUP,
    tables=(f"{__name__}.tokens",),
    rank=2,
    currency="BDT",
)
