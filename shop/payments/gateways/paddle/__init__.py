"""Paddle Billing, which resells memberships."""

from shop.orders.models import OrderKind
from shop.payments.declaration import GatewayProvider
from shop.payments.gateways.paddle.back_office import SETUP

PROVIDER = GatewayProvider(
    "paddle",
    "Paddle",
    client=f"{__name__}.client:PaddleGateway",
    setup=SETUP,
    page=f"{__name__}.page:checkout_page",
    kinds=frozenset({OrderKind.MEMBERSHIP}),
    is_reseller=True,
)
