"""Which refunds go back through a gateway, and how far they have got."""

from dataclasses import dataclass
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.core.db import db
from shop.core.scope import every, first
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import Attempt, attempts_of
from shop.payments.gateways.chores import Chore
from shop.payments.gateways.disputes import IS_DISPUTED, open_disputes
from shop.payments.models import Refund, RefundStatus


class PayoutStatus(StrEnum):
    QUEUED = "queued"
    # The gateway has it, and has not finished.
    PENDING = "pending"
    DONE = "done"
    FAILED = "failed"


_UNDER_WAY = (PayoutStatus.QUEUED, PayoutStatus.PENDING)


class Payout(Chore):
    """A refund on its way through the gateway that took the money."""

    __tablename__ = "gateway_payouts"
    __table_args__ = (UniqueConstraint("attempt_id", "reference"),)

    refund_id: Mapped[int] = mapped_column(ForeignKey("refunds.id"), unique=True)
    attempt_id: Mapped[int] = mapped_column(ForeignKey("gateway_attempts.id"))
    status: Mapped[PayoutStatus] = mapped_column(default=PayoutStatus.QUEUED)
    reference: Mapped[str | None]
    # A request went out and no answer came back, so the money may have moved.
    in_doubt: Mapped[bool] = mapped_column(default=False)
    problem: Mapped[str] = mapped_column(default="")

    refund: Mapped[Refund] = relationship()
    attempt: Mapped[Attempt] = relationship()

    @property
    def is_under_way(self) -> bool:
        return self.status in _UNDER_WAY

    @property
    def is_with_gateway(self) -> bool:
        return self.status is PayoutStatus.PENDING or (self.is_under_way and self.in_doubt)


_ON_ITS_WAY = select(Payout.id).where(Payout.refund_id == Refund.id, Payout.status.in_(_UNDER_WAY))
# For a query on refunds: owed, and no gateway is sending it.
NEEDS_STAFF = (Refund.status == RefundStatus.OWED) & ~_ON_ITS_WAY.exists() & ~IS_DISPUTED


@dataclass(frozen=True, slots=True)
class RefundRoute:
    # The key of the gateway that is sending it. Empty when staff have to.
    gateway: str = ""
    # Why a gateway gave it up.
    problem: str = ""
    # Nobody sends it until the bank has decided.
    disputed: bool = False

    @property
    def needs_staff(self) -> bool:
        return not (self.gateway or self.disputed)


def refund_route(refund: Refund) -> RefundRoute:
    """Who sends a refund that is owed."""
    if disputes := open_disputes(refund.order):
        return RefundRoute(problem=disputes[0].news, disputed=True)
    if (payout := payout_of(refund)) is None:
        return RefundRoute()
    return RefundRoute(payout.provider if payout.is_under_way else "", payout.problem)


def payout_of(refund: Refund) -> Payout | None:
    return first(Payout, Payout.refund_id == refund.id)


def payouts_of(attempt: Attempt) -> list[Payout]:
    return every(Payout, Payout.attempt_id == attempt.id)


def queue_payout(refund: Refund) -> None:
    """If one gateway payment covers the refund. Unused money goes back the way it last came."""
    attempts = {(a.provider, a.transaction_id): a for a in attempts_of(refund.order)}
    payments = balance_of(refund.order).payments if attempts else []
    for payment in payments if refund.shares else payments[-1:]:
        attempt = attempts.get((payment.provider, payment.transaction_id))
        if attempt and refund.amount <= _left_on(attempt):
            payout = Payout(provider=attempt.provider, refund=refund, attempt=attempt)
            db.session.add(payout)
            payout.check_now()
            return


def _left_on(attempt: Attempt) -> int:
    taken = (p.refund.amount for p in payouts_of(attempt) if p.status is not PayoutStatus.FAILED)
    return attempt.amount - sum(taken)
