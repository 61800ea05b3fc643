"""The ways to pay that Tillside knows."""

from importlib import import_module

from flask_babel import lazy_gettext as _l

from shop.core.paths import GATEWAY_FOLDERS
from shop.orders.models import OrderKind
from shop.payments.declaration import Collection as Collection
from shop.payments.declaration import GatewayProvider
from shop.payments.declaration import Provider as Provider
from shop.shops.current import current_shop


def _declared_gateways() -> list[GatewayProvider]:
    folders = (import_module(f"shop.payments.gateways.{each.name}") for each in GATEWAY_FOLDERS)
    return sorted((folder.PROVIDER for folder in folders), key=lambda gateway: gateway.rank)


def _wallet(key: str, label: str, id_pattern: str) -> Provider:
    return Provider(key, label, Collection.TRANSFER, "BDT", _l("Send to number"), id_pattern, True)


_DELIVERED = frozenset({OrderKind.GOODS, OrderKind.MEAL})

GATEWAYS = {gateway.key: gateway for gateway in _declared_gateways()}
RESELLERS = {key: gateway for key, gateway in GATEWAYS.items() if gateway.is_reseller}
CASH = Provider("cod", _l("Cash on delivery"), Collection.CASH, kinds=_DELIVERED)
# Only staff choose it, when the customer is in front of them.
IN_PERSON = Provider("cash", _l("Cash in hand"), Collection.CASH)
WHATSAPP = Provider(
    "whatsapp",
    _l("Order by WhatsApp"),
    Collection.CHAT,
    account_label=_l("WhatsApp number"),
    kinds=_DELIVERED,
)
TEST_PROVIDER = Provider("test", _l("Test payment (no money moves)"), Collection.GATEWAY)

# In the order in which a checkout lists them.
PROVIDERS = {
    provider.key: provider
    for provider in (
        *(gateway for gateway in GATEWAYS.values() if not gateway.is_reseller),
        _wallet("bkash", "bKash", "[A-Z0-9]{10}"),
        _wallet("nagad", "Nagad", "[A-Z0-9]{8}"),
        _wallet("rocket", "Rocket", "[0-9]{10}"),
        Provider("upi", "UPI", Collection.TRANSFER, "INR", _l("UPI ID"), "[0-9]{12}"),
        Provider("bank", _l("Bank transfer"), Collection.TRANSFER, None, _l("Account number")),
        *RESELLERS.values(),
        CASH,
        IN_PERSON,
        WHATSAPP,
        TEST_PROVIDER,
    )
}
# Those that a shop can turn on.
OFFERABLE = {key: each for key, each in PROVIDERS.items() if each not in (IN_PERSON, TEST_PROVIDER)}


def enabled_providers(asked_for: str = "") -> list[Provider]:
    """The test gateway is never offered. Where test payments are on, it can be asked for."""
    shop = current_shop()
    test = [TEST_PROVIDER] if shop.test_payments and asked_for == TEST_PROVIDER.key else []
    return [PROVIDERS[m.provider] for m in shop.payment_methods if m.enabled] + test


def enabled_transfers() -> list[Provider]:
    return [provider for provider in enabled_providers() if provider.is_transfer]


def provider_label(key: str) -> str:
    return str(PROVIDERS[key].label) if key in PROVIDERS else key


def is_resold(provider_key: str) -> bool:
    return provider_key in RESELLERS
