"""The ways to pay that Tillside knows."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from flask_babel import lazy_gettext as _l
from flask_babel.speaklater import LazyString

from shop.core.errors import Refusal
from shop.core.money import Money
from shop.orders.models import OrderKind
from shop.payments.gateways.stripe_amounts import card_amount_problem
from shop.shops.current import current_shop


class Collection(StrEnum):
    """How the shop learns that the money came."""

    TRANSFER = "transfer"
    GATEWAY = "gateway"
    # Staff record these two themselves.
    CASH = "cash"
    CHAT = "chat"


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
    kinds: frozenset[OrderKind] = frozenset(OrderKind)
    amount_rule: Callable[[Money], Refusal | None] | None = None
    saves_cards: bool = False
    # It sells in its own name: at its own price, with its own tax, invoice and renewals.
    is_reseller: bool = False

    @property
    def is_transfer(self) -> bool:
        return self.collection is Collection.TRANSFER

    @property
    def is_gateway(self) -> bool:
        return self.collection is Collection.GATEWAY

    def takes(self, currency: str) -> bool:
        return self.currency in (None, currency)

    def suits(self, kind: OrderKind, currency: str, *, delivered: bool) -> bool:
        has_a_door = delivered or self.collection is not Collection.CASH
        return kind in self.kinds and self.takes(currency) and has_a_door

    def amount_problem(self, amount: Money) -> Refusal | None:
        return self.amount_rule(amount) if self.amount_rule and amount.minor else None


def _wallet(key: str, label: str, id_pattern: str) -> Provider:
    return Provider(key, label, Collection.TRANSFER, "BDT", _l("Send to number"), id_pattern, True)


_DELIVERED = frozenset({OrderKind.GOODS, OrderKind.MEAL})

STRIPE = Provider(
    "stripe", _l("Card"), Collection.GATEWAY, amount_rule=card_amount_problem, saves_cards=True
)
BKASH_CHECKOUT = Provider("bkash_checkout", _l("bKash online"), Collection.GATEWAY, "BDT")
PADDLE = Provider(
    "paddle",
    "Paddle",
    Collection.GATEWAY,
    kinds=frozenset({OrderKind.MEMBERSHIP}),
    is_reseller=True,
)
CASH = Provider("cod", _l("Cash on delivery"), Collection.CASH, kinds=_DELIVERED)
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
        STRIPE,
        BKASH_CHECKOUT,
        _wallet("bkash", "bKash", "[A-Z0-9]{10}"),
        _wallet("nagad", "Nagad", "[A-Z0-9]{8}"),
        _wallet("rocket", "Rocket", "[0-9]{10}"),
        Provider("upi", "UPI", Collection.TRANSFER, "INR", _l("UPI ID"), "[0-9]{12}"),
        Provider("bank", _l("Bank transfer"), Collection.TRANSFER, None, _l("Account number")),
        PADDLE,
        CASH,
        WHATSAPP,
        TEST_PROVIDER,
    )
}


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
    return provider_key in PROVIDERS and PROVIDERS[provider_key].is_reseller
