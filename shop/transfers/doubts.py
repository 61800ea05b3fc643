"""Payments that are booked, and that the evidence speaks against. Their orders are flagged."""

from datetime import date

from sqlalchemy import select

from shop.audit.log import Actor
from shop.core.db import db
from shop.core.read_ahead import rows_where
from shop.core.scope import every, first
from shop.core.transactions import transaction
from shop.core.turns import parts_of, turn
from shop.orders.flags import Flag, lower_flag, raise_flag
from shop.orders.models import Order
from shop.orders.notices import log_order
from shop.payments.transaction_ids import providers_beside, rail_of
from shop.transfers.arrivals import Reason
from shop.transfers.models import UNPROVEN, Credit, CreditStatus, StatementSpan
from shop.transfers.wording import DOUBTS, describe

_ORDERS_PER_TURN = 25


def show_doubts(order: Order) -> None:
    """Raise or lower the order's flag, to say what its transfers say now."""
    theirs = rows_where(Credit, order_id=order.id)
    on_offer = {each.amount for each in theirs if _is_offered_as_evidence(each)}
    for credit in theirs:
        may_be_missed = credit.reason in (None, Reason.NEVER_ARRIVED) and not credit.accepted
        if credit.payment_id and not credit.is_proven and may_be_missed:
            missing = credit.amount not in on_offer and _a_statement_covers(credit)
            credit.reason = Reason.NEVER_ARRIVED if missing else None
            credit.status = CreditStatus.WAITING if missing else CreditStatus.MATCHED
    doubts = [each.reason for each in theirs if each.payment_id and each.is_waiting and each.reason]
    if doubts:
        raise_flag(order, Flag.DOUBT, str(DOUBTS[doubts[0]]))
    else:
        lower_flag(order, Flag.DOUBT)


def doubted_on(order: Order) -> list[Credit]:
    waiting = rows_where(Credit, order_id=order.id, status=CreditStatus.WAITING)
    return [credit for credit in waiting if credit.payment_id]


@transaction()
def accept_doubt(credit: Credit, *, by: Actor) -> None:
    """Staff have looked, and the payment stands. Another kind of doubt can still be raised."""
    if credit.payment and credit.is_waiting:
        order = credit.payment.order
        credit.status, credit.accepted, credit.reason = CreditStatus.MATCHED, credit.reason, None
        log_order(order, "payment.upheld", by=by, evidence=describe(credit))
        show_doubts(order)


def note_statement(provider: str, first_day: date, last_day: date) -> None:
    """A statement for these days is booked. Staff hear of each approval that it lacks."""
    with transaction():
        db.session.add(StatementSpan(provider=provider, first_day=first_day, last_day=last_day))
    lacking = select(Credit.order_id).where(
        Credit.status == CreditStatus.MATCHED,
        Credit.provider.in_(providers_beside(provider)),
        Credit.day.between(first_day, last_day),
        Credit.accepted.is_(None),
        UNPROVEN,
    )
    for some in parts_of(db.session.scalars(lacking.distinct()).all(), _ORDERS_PER_TURN):
        with turn():
            for order in every(Order, Order.id.in_(some)):
                show_doubts(order)


def _is_offered_as_evidence(credit: Credit) -> bool:
    return credit.is_waiting and credit.reason is Reason.MAYBE_REPEAT


def _a_statement_covers(credit: Credit) -> bool:
    """The bank's statement has the UPI payments too, but a UPI app's has no bank transfers."""
    covering = first(
        StatementSpan,
        StatementSpan.provider.in_({credit.provider, rail_of(credit.provider)}),
        StatementSpan.first_day <= credit.day,
        StatementSpan.last_day >= credit.day,
        # Its last day may not have been over when it was downloaded.
        (StatementSpan.last_day > credit.day) | (StatementSpan.created_at >= credit.created_at),
    )
    return covering is not None
