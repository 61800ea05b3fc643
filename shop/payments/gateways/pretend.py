"""The test gateway. It moves no money, and says that every payment succeeded."""

from shop.core.money import Money
from shop.payments.gateways.attempts import Attempt
from shop.payments.gateways.interface import Captured, Started


class PretendGateway:
    def start(self, attempt: Attempt) -> Started:
        reference = f"pi_test_{attempt.uid}"
        return Started(reference, f"{reference}_secret_test")

    def ask(self, attempt: Attempt) -> Captured | None:
        return Captured(
            attempt.reference or "", Money(attempt.amount, attempt.currency), attempt.uid
        )
