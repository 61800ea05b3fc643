"""Booking what a bank decides about a disputed payment."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from flask_babel import gettext as _

from shop.core import clock
from shop.core.db import db
from shop.core.money import round_half_up
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.orders.flags import Flag, lower_flag, raise_flag
from shop.orders.goods import cancel_units, still_to_send
from shop.orders.invoices import invoices_of
from shop.orders.models import Order
from shop.orders.notices import log_order
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import Attempt
from shop.payments.gateways.disputes import Dispute, DisputeStatus
from shop.payments.gateways.interface import Disputed
from shop.payments.gateways.payouts import Payout, PayoutStatus, payout_of, payouts_of
from shop.payments.models import Refund, RefundShare, RefundStatus
from shop.payments.refund_shares import all_shares, shares_by_amount
from shop.pricing.rounding import spread
from shop.sales.settling.grants import grant, grant_problem
from shop.sales.settling.refund_records import left_to_refund, refund_shares, return_unused_money
from shop.sales.settling.withdrawal import end_hold_if_repaid
from shop.sales.undoing.staff_refunds import close_if_refunded


@transaction()
def take_dispute(attempt: Attempt, disputed: Disputed) -> None:
    """The same news again does nothing."""
    order, status = attempt.order, disputed.status
    same = (Dispute.attempt_id == attempt.id) & (Dispute.reference == disputed.reference)
    dispute = first(Dispute, same) or Dispute(
        attempt=attempt, order_id=order.id, reference=disputed.reference, amount=disputed.amount
    )
    if (dispute.status, dispute.respond_by) == (status, disputed.respond_by):
        return
    dispute.status, dispute.respond_by = status, disputed.respond_by
    db.session.add(dispute)
    to_do = ""
    booked = [r for r in balance_of(order).refunds if r.transaction_id == dispute.reference]
    if status is DisputeStatus.LOST and not booked:
        to_do = _lose(dispute)
    elif status is DisputeStatus.WON and booked:
        to_do = _reverse(dispute, booked)
    log_order(order, f"dispute.{status}", amount=dispute.amount, transaction_id=dispute.reference)
    if to_do or status is not DisputeStatus.WON:
        raise_flag(order, Flag.DISPUTE, f"{dispute.news} {to_do}".strip(), about=dispute.reference)
    else:
        lower_flag(order, Flag.DISPUTE, about=dispute.reference)
    if status in (DisputeStatus.WON, DisputeStatus.LOST):
        lower_flag(order, Flag.REFUND_WAITS)
    for refund in balance_of(order).refunds:
        if (payout := payout_of(refund)) and payout.is_under_way:
            payout.check_now()


def _lose(dispute: Dispute) -> str:
    """The bank has paid the customer: first what the shop owed them, then out of the sale."""
    order, rest, reason = dispute.attempt.order, dispute.amount, _("Charged back")
    for refund in balance_of(order).refunds:
        payout = payout_of(refund)
        if rest and refund.status is RefundStatus.OWED and not (payout and payout.is_with_gateway):
            paid = refund if refund.amount <= rest else _split_off(refund, rest)
            rest -= _paid_by_bank(paid, dispute)
    if amount := min(rest, balance_of(order).kept):
        made = _refund_of_sale(order, amount, reason)
        dispute.refund_uid = made.uid
        rest -= _paid_by_bank(made, dispute)
        if order.status is OrderStatus.PAID and not balance_of(order).kept:
            cancel_units(order, still_to_send(order))
            close_if_refunded(order, reason, by=None)
        end_hold_if_repaid(order, reason)
    return _("Some of it had been refunded already, so the customer has it twice.") if rest else ""


def _refund_of_sale(order: Order, amount: int, reason: str) -> Refund:
    left = left_to_refund(order)
    sold = sum(each.amount for each in left)
    shares = shares_by_amount(left, amount) if amount < sold else all_shares(left)
    return refund_shares(order, shares, reason) or return_unused_money(order, amount, reason)


def _split_off(refund: Refund, amount: int) -> Refund:
    """Two refunds that add up to it, so that its credit note still holds."""
    parts = spread(amount, [share.amount for share in refund.shares])
    taken = [
        RefundShare(
            s.line_id, Decimal(0), part, round_half_up(Fraction(s.tax * part, s.amount or 1))
        )
        for s, part in zip(refund.shares, parts, strict=True)
    ]
    refund.amount -= amount
    refund.shares = tuple(
        replace(share, amount=share.amount - part.amount, tax=share.tax - part.tax)
        for share, part in zip(refund.shares, taken, strict=True)
    )
    same = {name: getattr(refund, name) for name in ("order", "currency", "reason", "created_at")}
    part = Refund(amount=amount, shares=tuple(taken), **same)
    db.session.add(part)
    db.session.flush()
    return part


def _paid_by_bank(refund: Refund, dispute: Dispute) -> int:
    refund.status, refund.paid_at = RefundStatus.PAID, clock.now()
    refund.transaction_id = dispute.reference
    payout = payout_of(refund) or Payout(refund=refund)
    payout.provider, payout.attempt = dispute.attempt.provider, dispute.attempt
    payout.status, payout.check_at, payout.problem = PayoutStatus.DONE, None, ""
    db.session.add(payout)
    log_order(refund.order, "refund.paid", amount=refund.amount, transaction_id=dispute.reference)
    return refund.amount


def _reverse(dispute: Dispute, booked: list[Refund]) -> str:
    """The money is back. The sale stands again, unless it was cancelled or credited meanwhile."""
    order, to_do = dispute.attempt.order, ""
    stands = order.status is OrderStatus.PAID and not invoices_of(order)
    for payout in payouts_of(dispute.attempt):
        if payout.refund in booked:
            db.session.delete(payout)
    db.session.flush()
    for refund in booked:
        if stands and refund.uid == dispute.refund_uid:
            log_order(order, "refund.dropped", amount=refund.amount)
            db.session.delete(refund)
        else:
            refund.status, refund.paid_at, refund.transaction_id = RefundStatus.OWED, None, ""
            to_do = _("The money is back, but the sale was undone. Refund it, or sell it anew.")
    db.session.flush()
    if stands and order.revoked_at and not to_do:
        if problem := grant_problem(order):
            return problem.message
        grant(order)
    return to_do
