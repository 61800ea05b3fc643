"""The ways to pay that Tillside knows."""

from dataclasses import dataclass
from enum import StrEnum

from flask_babel import lazy_gettext as _l
from flask_babel.speaklater import LazyString

from shop.shops.current import current_shop


class Collection(StrEnum):
    """How the shop learns that the money came."""

    TRANSFER = "transfer"
    GATEWAY = "gateway"


@dataclass(frozen=True)
class Provider:
    key: str
    label: str | LazyString
    collection: Collection
    # None takes any currency.
    currency: str | None = None
    account_label: str | LazyString = ""
    # The usual shape of a transaction id. It comes from observation, so a mismatch only warns.
    id_pattern: str = ""
    paid_from_phone: bool = False

    @property
    def is_transfer(self) -> bool:
        return self.collection is Collection.TRANSFER

    def takes(self, currency: str) -> bool:
        return self.currency in (None, currency)


def _wallet(key: str, label: str, id_pattern: str) -> Provider:
    return Provider(key, label, Collection.TRANSFER, "BDT", _l("Send to number"), id_pattern, True)


TEST_PROVIDER = Provider("test", _l("Test payment (no money moves)"), Collection.GATEWAY)

PROVIDERS = {
    provider.key: provider
    for provider in (
        _wallet("bkash", "bKash", "[A-Z0-9]{10}"),
        _wallet("nagad", "Nagad", "[A-Z0-9]{8}"),
        _wallet("rocket", "Rocket", "[0-9]{10}"),
        Provider("upi", "UPI", Collection.TRANSFER, "INR", _l("UPI ID"), "[0-9]{12}"),
        Provider("bank", _l("Bank transfer"), Collection.TRANSFER, None, _l("Account number")),
        TEST_PROVIDER,
    )
}


def enabled_providers(asked_for: str = "") -> list[Provider]:
    """The test gateway is never offered. Where test payments are on, it can be asked for."""
    shop = current_shop()
    test = [TEST_PROVIDER] if shop.test_payments and asked_for == TEST_PROVIDER.key else []
    return [PROVIDERS[m.provider] for m in shop.payment_methods if m.enabled] + test


def provider_label(key: str) -> str:
    return str(PROVIDERS[key].label) if key in PROVIDERS else key
