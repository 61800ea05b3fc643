"""What the shop asks of a gateway. A gateway reports; it never changes an order."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import Enum, auto

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.money import Money
from shop.payments.gateways.attempts import Attempt
from shop.payments.gateways.disputes import DisputeStatus
from shop.payments.gateways.events import Notice
from shop.payments.gateways.mandates import Mandate, MandateStatus
from shop.payments.gateways.payouts import Payout, PayoutStatus


class GatewayDown(Refusal):
    """The gateway did not answer, or not usefully. `detail` is for staff, never for customers."""

    def __init__(self, detail: str = "", *, may_have_acted: bool = True) -> None:
        super().__init__(self._for_customers())
        self.detail, self.may_have_acted = detail, may_have_acted

    def _for_customers(self) -> str:
        return _("The payment service is not answering. Try again, or choose another way to pay.")


class GatewayRefused(GatewayDown):
    """It answered, and the answer was no. Asking again will not help."""

    def __init__(self, detail: str, *, code: str = "") -> None:
        super().__init__(detail, may_have_acted=False)
        self.code = code

    def _for_customers(self) -> str:
        return _cannot_take_it()


class KeysRefused(GatewayDown):
    """It will not say anything until the owner mends the keys, so whatever was asked must wait."""

    def __init__(self, detail: str, *, for_this_call: bool = False) -> None:
        super().__init__(detail, may_have_acted=False)
        # Other calls may still work, and then do not show that the trouble is over.
        self.for_this_call = for_this_call

    def _for_customers(self) -> str:
        return _cannot_take_it()


class PaymentDisputed(GatewayRefused):
    """No refund, because the customer's bank has already taken the money."""


def _cannot_take_it() -> str:
    return _("The payment service cannot take this payment. Choose another way to pay.")


class BadWebhook(Exception):
    """Unsigned, wrongly signed, too old or unreadable."""


@dataclass(frozen=True)
class Started:
    reference: str
    client_secret: str = ""
    url: str = ""


class Unpaid(Enum):
    WAITING = auto()
    PROCESSING = auto()
    # Turned down; the customer can try again on the same payment.
    DECLINED = auto()
    # These two can never be paid.
    FAILED = auto()
    LAPSED = auto()


@dataclass(frozen=True)
class Consent:
    """What the gateway kept for later renewals."""

    reference: str
    payer: str = ""
    label: str = ""
    # False for a card that cannot be charged without its owner. The shop has it removed.
    chargeable: bool = True


@dataclass(frozen=True)
class Captured:
    """Money that the gateway says it has taken."""

    transaction_id: str
    amount: Money
    attempt_uid: str
    price_id: str = ""
    consent: Consent | None = None
    # When a reseller will charge again.
    covers_until: datetime | None = None


@dataclass(frozen=True)
class Returned:
    """A refund as the gateway has it, in the attempt's currency."""

    reference: str
    amount: int
    status: PayoutStatus
    # Empty for one that was made at the gateway.
    refund_uid: str = ""


@dataclass(frozen=True)
class Disputed:
    """A dispute or chargeback as the gateway has it, in the attempt's currency."""

    reference: str
    amount: int
    status: DisputeStatus
    respond_by: datetime | None = None


@dataclass(frozen=True)
class Billing:
    """A subscription that the gateway charges by itself."""

    status: MandateStatus
    next_charge_at: datetime | None
    renewals: list[Captured]


@dataclass(frozen=True)
class Page:
    """A gateway's page in the shop, for a checkout that runs in the customer's browser."""

    template: str
    facts: Mapping[str, object]
    # The payment that the address names. The template gets it as `attempt`, if the visitor may.
    reference: str = ""
    # Sources to add to the shop's content policy, by directive, on this page alone.
    allowed: Mapping[str, str] = field(default_factory=dict)


class Gateway(ABC):
    # Its page only takes the customer's approval, once. The shop then captures the money.
    shop_captures = False
    # Whether a refund whose answer was lost can be sent again, once `refunds_of` lacks it.
    refunds_repeat = True
    # For how long a payment that was given up may still turn out to be paid.
    confirms_late = timedelta(0)

    @abstractmethod
    def check(self) -> None:
        """Raise unless the keys work."""

    @abstractmethod
    def start(self, attempt: Attempt) -> Started:
        """Moves no money."""

    @abstractmethod
    def ask(self, attempt: Attempt) -> Captured | Unpaid: ...

    @abstractmethod
    def refund(self, payout: Payout) -> Returned: ...

    @abstractmethod
    def refunds_of(self, attempt: Attempt) -> list[Returned]: ...

    def disputes_of(self, attempt: Attempt) -> list[Disputed]:
        return []

    def capture(self, attempt: Attempt) -> Captured | Unpaid:
        """Take a payment that the customer has approved. Safe to repeat."""
        return self.ask(attempt)

    def cancel(self, attempt: Attempt) -> None:
        """Make an open payment unpayable. Some are that already, until the shop captures them."""
        return

    def read_webhook(self, body: bytes, headers: Mapping[str, str]) -> Notice | None:
        """None for an event that is of no interest."""
        raise BadWebhook

    def billing_of(self, mandate: Mandate) -> Billing | None:
        """None where the shop starts each renewal itself."""
        return None

    def end_mandate(self, mandate: Mandate) -> None:
        return
