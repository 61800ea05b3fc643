from dataclasses import dataclass
from typing import Protocol

from shop.core.errors import Refusal
from shop.core.money import Money
from shop.payments.gateways.attempts import Attempt


class GatewayDown(Refusal):
    """The gateway did not answer, or not usefully."""


@dataclass(frozen=True)
class Started:
    reference: str
    client_secret: str = ""


@dataclass(frozen=True)
class Captured:
    """Money that the gateway says it has taken."""

    transaction_id: str
    amount: Money
    attempt_uid: str


class Gateway(Protocol):
    def start(self, attempt: Attempt) -> Started: ...

    def ask(self, attempt: Attempt) -> Captured | None: ...
