"""The test gateway. It moves no money, and says that every payment succeeded.

It is no folder like the others on purpose: a folder is listed under Payment methods, where an owner
could offer it to customers.
"""

from shop.payments.gateways.attempts import Attempt
from shop.payments.gateways.interface import Captured, Gateway, Returned, Started
from shop.payments.gateways.payouts import Payout, PayoutStatus


class PretendGateway(Gateway):
    def check(self) -> None:
        """It has no keys."""

    def start(self, attempt: Attempt) -> Started:
        reference = f"pi_test_{attempt.uid}"
        return Started(reference, f"{reference}_secret_test")

    def ask(self, attempt: Attempt) -> Captured:
        return Captured(attempt.reference or "", attempt.money, attempt.uid)

    def refund(self, payout: Payout) -> Returned:
        refund = payout.refund
        return Returned(f"re_test_{refund.uid}", refund.amount, PayoutStatus.DONE, refund.uid)

    def refunds_of(self, attempt: Attempt) -> list[Returned]:
        return []
