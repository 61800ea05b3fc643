"""What checkout asks of whoever keeps the shop's own evidence of transfers.

That keeper is a layer above, so the application appoints it at its start. Every call is made
inside the caller's transaction.
"""

from typing import Protocol

from flask import Flask, current_app

from shop.core.money import Money
from shop.payments.models import Claim, Payment


class Bookkeeper(Protocol):
    def keys_of(self, provider: str, key: str) -> set[str]:
        """Every key that this transfer is known by, the given one included."""

    def money_for(self, claim: Claim) -> tuple[Money, str] | None:
        """What came under the claim's id, and how the shop knows."""

    def claim_filed(self, claim: Claim) -> None:
        """May settle the claim's order."""

    def claim_rejected(self, claim: Claim) -> None: ...

    def payment_booked(self, payment: Payment) -> None: ...


def appoint(app: Flask, keeper: Bookkeeper) -> None:
    app.extensions["bookkeeper"] = keeper


def bookkeeper() -> Bookkeeper:
    keeper: Bookkeeper = current_app.extensions["bookkeeper"]
    return keeper
