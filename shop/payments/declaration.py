"""What a way to pay says about itself. The rest of the shop asks this, and not for its name."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from flask_babel.speaklater import LazyString

from shop.core.errors import Refusal
from shop.core.money import Money
from shop.orders.models import OrderKind

# Stored with the keys, since they belong to one environment or the other.
SANDBOX = "sandbox"
WEBHOOK_SECRET = "webhook_secret"  # noqa: S105  (its name)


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
    # Its payments count as card payments, where an API tells those from others.
    paid_by_card: bool = False
    # The merchant's own client can finish its payments, with a secret from the API.
    takes_intents: bool = False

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


@dataclass(frozen=True)
class Key:
    name: str
    label: LazyString
    # Catches one key pasted in the place of another.
    prefixes: tuple[str, ...] = ("",)
    required: bool = True


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What the owner reads and enters under Payment methods."""

    name: str | LazyString
    about: LazyString
    keys: tuple[Key, ...]
    has_sandbox: bool = False
    # What the gateway's dashboard calls the address of its page in the shop, if it asks for that.
    page_label: str | LazyString = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class GatewayProvider(Provider):
    """The `PROVIDER` of a gateway's folder.

    Its code is named and not imported, so that an SDK loads when it is first needed.
    """

    collection: Collection = Collection.GATEWAY
    setup: Setup
    # "module:name" of its `Gateway`, which is made with the shop's keys.
    client: str
    # "module:name" of the function that gives its `Page`, if it needs one in the shop.
    page: str = ""
    # The modules that define its own tables.
    tables: tuple[str, ...] = ()
    # A checkout lists the lowest first.
    rank: int = 100

    @property
    def has_webhooks(self) -> bool:
        return any(key.name == WEBHOOK_SECRET for key in self.setup.keys)
