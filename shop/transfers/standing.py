"""Keeping what each credit says about itself in step with the books. Nothing here settles."""

from shop.core.db import db
from shop.core.read_ahead import rows_where
from shop.orders.models import Order
from shop.payments.models import Payment
from shop.transfers.arrivals import Reason
from shop.transfers.doubts import show_doubts
from shop.transfers.lookup import Books
from shop.transfers.models import Credit, CreditStatus
from shop.transfers.storing import absorb
from shop.transfers.verdicts import Verdict, judge


def refresh(credit: Credit) -> Verdict:
    """An exact match is left waiting for a tap, for the caller to settle if it may."""
    arrival, touched = credit.arrival, [credit.order if _bears_on_a_doubt(credit) else None]
    books = Books([arrival])
    verdict = judge(arrival, books)
    if credit.status is CreditStatus.SET_ASIDE:
        return verdict
    if verdict.payment:
        same = [each for each in books.booked_records_of(arrival) if each is not credit]
        rivals = [each for each in same if each.is_proven and each.amount != credit.amount]
        touched += [verdict.order, *(each.order for each in same)]
        absorb(credit, [each for each in same if each not in rivals])
        for rival in rivals:
            _wait(rival, Verdict(Reason.CONFLICT, verdict.order))
    if verdict.payment and verdict.reason in (None, credit.accepted):
        mark_booked(credit, verdict.payment)
    else:
        _wait(credit, verdict)
    for order in dict.fromkeys(filter(None, touched)):
        show_doubts(order)
    return verdict


def mark_booked(credit: Credit, payment: Payment) -> None:
    credit.order, credit.payment = payment.order, payment
    credit.status, credit.reason = CreditStatus.MATCHED, None
    if credit.held is Reason.UNDONE:
        credit.held = None


def meant_for(order: Order) -> list[Credit]:
    """Money that is not booked, and seems to be for this order."""
    return rows_where(Credit, order_id=order.id, payment_id=None, status=CreditStatus.WAITING)


def review_money_of(order: Order) -> None:
    """Its payments have changed, and with them what other money for it can be."""
    for credit in meant_for(order):
        if credit in db.session:
            refresh(credit)
    show_doubts(order)


def _wait(credit: Credit, verdict: Verdict) -> None:
    keeps_order = verdict.order is None and verdict.reason is Reason.UNDONE
    credit.status, credit.reason = CreditStatus.WAITING, verdict.reason or Reason.SWITCHED_OFF
    credit.order, credit.payment = credit.order if keeps_order else verdict.order, verdict.payment


def _bears_on_a_doubt(credit: Credit) -> bool:
    return credit.payment_id is not None or credit.reason is Reason.MAYBE_REPEAT
