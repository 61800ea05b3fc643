"""The only way an order becomes paid."""

from dataclasses import dataclass
from datetime import date

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.carts.payment import clear_paid_cart
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.transactions import transaction
from shop.orders.flags import Flag, is_on_hold, lower_flag, raise_flag
from shop.orders.invoices import issue_invoice
from shop.orders.models import Order, Origin
from shop.orders.notices import log_order, mail_about
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import withdraw_attempts
from shop.payments.models import Claim, ClaimStatus, Payment
from shop.payments.providers import CASH, is_resold
from shop.payments.review_queue import open_claim
from shop.payments.transaction_ids import transaction_key
from shop.sales.settling.advances import follow_advance
from shop.sales.settling.grants import grant, grant_problem
from shop.sales.settling.holds import retake_holds
from shop.sales.settling.refund_records import return_unused_money
from shop.sales.settling.withdrawal import was_never_cooked, withdraw_order
from shop.transfers.booking import payment_under, record_payment
from shop.transfers.models import Credit
from shop.transfers.standing import mark_booked, review_money_of


@dataclass(frozen=True, slots=True)
class Receipt:
    """Money that the shop knows it has."""

    provider: str
    transaction_id: str
    amount: Money
    # How the shop knows, for the audit log.
    evidence: str = ""
    # When the customer said that they had paid, if that was before today.
    sent_on: date | None = None
    # Its record, when the matching rule has just found that it is the only one and paid nothing.
    credit: Credit | None = None


class AlreadyPaidWith(Refusal):
    def __init__(self, other: Order) -> None:
        message = _("This transaction id has already paid order %(number)s.", number=other.label)
        super().__init__(message, field="transaction_id")


def payment_with(provider: str, transaction_id: str) -> Payment | None:
    """The payment that this transfer made, under this id or another that it is known by."""
    return payment_under(provider, transaction_key(transaction_id))


@transaction()
def settle(
    order: Order, receipt: Receipt | None, *, by: Actor | None = None, announce: bool = True
) -> None:
    """Book the receipt and, once the order is covered, grant what it bought.

    The same receipt a second time does nothing. Money is recorded even when the order can no
    longer be honoured; the order is then put on hold for staff.
    """
    if receipt and not _book(order, receipt, by):
        return
    status_before = order.status
    kept = balance_of(order).kept if order.total or receipt or order.shipped_at else 0
    if order.status is OrderStatus.PAID or order.status is OrderStatus.CANCELLED:
        if receipt:
            return_unused_money(order, receipt.amount.minor, _("Paid after the order was closed"))
    elif receipt and was_never_cooked(order):
        _close_missed_meal(order)
    elif kept < order.total:
        _ask_for_the_rest(order, order.total - kept)
    elif problem := _obstacle(order):
        if claim := open_claim(order):
            _close(claim)
        _put_on_hold(order, _("Paid, but not fulfilled: %(reason)s", reason=problem.message))
    else:
        _complete(order, by, announce=announce)
        if kept > order.total:
            return_unused_money(order, kept - order.total, _("Overpayment"), by=by)
    if is_on_hold(order) and (receipt or order.status is not status_before):
        mail_about(order, "order_on_hold")
    if receipt:
        review_money_of(order)


def _book(order: Order, receipt: Receipt, by: Actor | None) -> bool:
    if not receipt.credit and (earlier := payment_with(receipt.provider, receipt.transaction_id)):
        if earlier.order_id == order.id:
            return False
        raise AlreadyPaidWith(earlier.order)
    if receipt.amount.currency != order.currency:
        raise Refusal(_("This payment is not in the order's currency."))
    payment = Payment(
        order=order,
        order_id=order.id,
        provider=receipt.provider,
        transaction_id=receipt.transaction_id,
        key=transaction_key(receipt.transaction_id),
        amount=receipt.amount.minor,
        currency=order.currency,
    )
    db.session.add(payment)
    if receipt.credit:
        mark_booked(receipt.credit, payment)
    else:
        record_payment(payment, receipt.sent_on)
    order.updated_at = clock.now()
    log_order(
        order,
        "payment.received",
        by=by,
        amount=receipt.amount.minor,
        provider=receipt.provider,
        transaction_id=receipt.transaction_id,
        evidence=receipt.evidence,
    )
    return True


def _obstacle(order: Order) -> Refusal | None:
    if problem := grant_problem(order):
        return problem
    try:
        retake_holds(order)
    except Refusal as refusal:
        return refusal
    return None


def _put_on_hold(order: Order, why: str) -> None:
    """Nobody is asked to pay it, and it does not expire. A claim that waits is reviewed first."""
    raise_flag(order, Flag.UNFULFILLED, why)
    if order.is_open and open_claim(order) is None:
        order.move_to(OrderStatus.ON_HOLD)
        order.due_at = None
        withdraw_attempts(order)


def _ask_for_the_rest(order: Order, rest: int) -> None:
    # An order with money on it waits for the rest, or for staff; it does not expire.
    order.due_at, was_asked = None, order.awaits_advance
    follow_advance(order)
    if _obstacle(order):
        _put_on_hold(order, _("Part paid, but it can no longer be fulfilled."))
        return
    lower_flag(order, Flag.UNFULFILLED)
    if open_claim(order) is None:
        order.move_to(OrderStatus.AWAITING_PAYMENT)
    if order.provider == CASH.key and not order.awaits_advance:
        mail_about(order, "advance_received", rest=rest)
    else:
        mail_about(order, "payment_short", rest=balance_of(order).due_now if was_asked else rest)


def _complete(order: Order, by: Actor | None, *, announce: bool) -> None:
    order.move_to(OrderStatus.PAID)
    order.paid_at, order.due_at = clock.now(), None
    order.awaits_call = order.awaits_advance = False
    lower_flag(order, Flag.UNFULFILLED)
    lower_flag(order, Flag.GOODS_OUT)
    if order.total and (claim := open_claim(order)):
        _close(claim)
    subscription = grant(order)
    if order.origin is Origin.API:
        clear_paid_cart(order.id)
    if order.total:
        withdraw_attempts(order)
        if not is_resold(order.provider):
            issue_invoice(order)
    log_order(order, "order.paid", by=by)
    ends_at = subscription.ends_at if subscription else None
    if announce:
        mail_about(order, "payment_approved", ends_at=ends_at and ends_at.isoformat())


def _close_missed_meal(order: Order) -> None:
    reason = _("The payment was confirmed after the meal's time")
    if claim := open_claim(order):
        _close(claim)
    withdraw_order(order, reason, by=None)
    mail_about(order, "order_cancelled", reason=reason)
    raise_flag(
        order, Flag.MISSED_MEAL, _("Its money came after the meal's time, and is owed back.")
    )


def _close(claim: Claim) -> None:
    """The order was paid without a review: by this claim's money, or by other money."""
    payment = payment_with(claim.provider, claim.transaction_id)
    claim.reviewed_at = clock.now()
    if payment and payment.order_id == claim.order_id:
        claim.status = ClaimStatus.VERIFIED
    else:
        claim.status, claim.review_note = ClaimStatus.REJECTED, _("The order was paid another way.")
