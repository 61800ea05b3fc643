"""Opens a shop's gateway. An SDK is imported when it is first needed, not at start-up."""

from importlib import import_module

from shop.core.db import db
from shop.core.transactions import in_transaction
from shop.payments.gateways.interface import Gateway, GatewayRefused
from shop.payments.gateways.keys import keys_of, missing_keys
from shop.payments.gateways.pretend import PretendGateway
from shop.payments.providers import BKASH_CHECKOUT, PADDLE, STRIPE, TEST_PROVIDER
from shop.shops.current import current_shop

_GATEWAYS = {
    STRIPE.key: ("stripe_gateway", "StripeGateway"),
    PADDLE.key: ("paddle_gateway", "PaddleGateway"),
    BKASH_CHECKOUT.key: ("bkash_gateway", "BkashGateway"),
}


def gateway_for(provider: str) -> Gateway:
    """Also for a method that is turned off: its payments and refunds still have to finish."""
    shop = current_shop()
    if provider == TEST_PROVIDER.key and shop.test_payments:
        return PretendGateway()
    keys = keys_of(shop.payment_method(provider))
    if provider not in _GATEWAYS or missing_keys(provider, keys):
        raise GatewayRefused("Its keys are not set.")
    if in_transaction():
        raise RuntimeError("a gateway is never called under the shop's lock")
    db.session.commit()
    module, name = _GATEWAYS[provider]
    gateway: Gateway = getattr(import_module(f"{__package__}.{module}"), name)(keys)
    return gateway
