"""Opens a shop's gateway. An SDK is imported when it is first needed, not at start-up."""

from collections.abc import Mapping
from pkgutil import resolve_name

from shop.core.db import db
from shop.core.transactions import in_transaction
from shop.payments.gateways.health import watched
from shop.payments.gateways.interface import Gateway, GatewayRefused, Page
from shop.payments.gateways.keys import keys_of, missing_keys
from shop.payments.gateways.pretend import PretendGateway
from shop.payments.providers import GATEWAYS, TEST_PROVIDER
from shop.shops.current import current_shop


def gateway_for(provider: str) -> Gateway:
    """Also for a method that is turned off: its payments and refunds still have to finish."""
    shop = current_shop()
    if provider == TEST_PROVIDER.key and shop.test_payments:
        return PretendGateway()
    keys = keys_of(shop.payment_method(provider))
    if provider not in GATEWAYS or missing_keys(provider, keys):
        raise GatewayRefused("Its keys are not set.")
    if in_transaction():
        raise RuntimeError("a gateway is never called under the shop's lock")
    db.session.commit()
    return watched(provider, resolve_name(GATEWAYS[provider].client)(keys))


def page_of(provider: str, query: Mapping[str, str]) -> Page | None:
    """None while the shop lacks the keys that the page needs."""
    keys = keys_of(current_shop().payment_method(provider))
    page: Page | None = resolve_name(GATEWAYS[provider].page)(keys, query)
    return page
