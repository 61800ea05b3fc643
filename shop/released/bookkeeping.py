"""The bookkeeper of the first release. Transfers now keep their own record, and need none."""

from typing import Protocol

from flask import Flask, current_app, has_app_context
from sqlalchemy import event, inspect
from sqlalchemy.orm import Session

from shop.core.money import Money
from shop.payments.models import Claim, Payment
from shop.sales.settling.matching import match_claim, unmatch_claim
from shop.transfers.booking import credit_of, credits_under, record_payment, seen_under
from shop.transfers.wording import describe

_NEWS = "bookkeeper_news"


class Bookkeeper(Protocol):
    def keys_of(self, provider: str, key: str) -> set[str]: ...

    def money_for(self, claim: Claim) -> tuple[Money, str] | None: ...

    def claim_filed(self, claim: Claim) -> None: ...

    def claim_rejected(self, claim: Claim) -> None: ...

    def payment_booked(self, payment: Payment) -> None: ...


class CreditBookkeeper:
    """The shop has done each of these itself, and doing it again changes nothing."""

    def keys_of(self, provider: str, key: str) -> set[str]:
        return {key} | {each.key for credit in credits_under(provider, key) for each in credit.keys}

    def money_for(self, claim: Claim) -> tuple[Money, str] | None:
        seen = seen_under(claim.provider, claim.key)
        return (Money(seen.amount, seen.currency), describe(seen)) if seen else None

    def claim_filed(self, claim: Claim) -> None:
        if claim.is_open:
            match_claim(claim)

    def claim_rejected(self, claim: Claim) -> None:
        unmatch_claim(claim)

    def payment_booked(self, payment: Payment) -> None:
        if credit_of(payment) is None:
            record_payment(payment)


def appoint(app: Flask, keeper: Bookkeeper) -> None:
    """It hears of each claim, rejection and payment, inside the transaction that made it."""
    app.extensions["bookkeeper"] = keeper


def bookkeeper() -> Bookkeeper:
    keeper: Bookkeeper = current_app.extensions.get("bookkeeper") or CreditBookkeeper()
    return keeper


@event.listens_for(Session, "after_flush")
def _gather(session: Session, _context: object) -> None:
    if not (has_app_context() and "bookkeeper" in current_app.extensions):
        return
    keeper, news = bookkeeper(), session.info.setdefault(_NEWS, [])
    news += [(keeper.claim_filed, new) for new in session.new if isinstance(new, Claim)]
    news += [(keeper.payment_booked, new) for new in session.new if isinstance(new, Payment)]
    for changed in session.dirty:
        if isinstance(changed, Claim) and any(inspect(changed).attrs.turned_down.history.added):
            news.append((keeper.claim_rejected, changed))


@event.listens_for(Session, "before_commit")
def _tell(session: Session) -> None:
    session.flush()
    while session.info.get(_NEWS):
        hear, record = session.info[_NEWS].pop(0)
        hear(record)
        session.flush()


@event.listens_for(Session, "after_rollback")
def _forget(session: Session) -> None:
    session.info.pop(_NEWS, None)
