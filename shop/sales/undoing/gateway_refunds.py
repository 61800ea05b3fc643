"""Sending refunds through a gateway, and booking those that were made in its dashboard."""

from contextlib import suppress

from flask_babel import gettext as _

from shop.core.db import db
from shop.core.transactions import transaction
from shop.orders.flags import Flag, raise_flag
from shop.orders.goods import cancel_units, still_to_send
from shop.orders.models import Order
from shop.orders.notices import log_order
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import Attempt
from shop.payments.gateways.disputes import open_disputes
from shop.payments.gateways.interface import (
    GatewayDown,
    GatewayRefused,
    KeysRefused,
    PaymentDisputed,
    Returned,
)
from shop.payments.gateways.payouts import Payout, PayoutStatus, payout_of, payouts_of
from shop.payments.gateways.registry import gateway_for
from shop.payments.models import Refund, RefundStatus
from shop.payments.refund_shares import all_shares, shares_by_amount
from shop.sales.settling.refund_records import (
    close_refund,
    left_to_refund,
    refund_shares,
    return_unused_money,
)
from shop.sales.settling.revocation import revoke
from shop.sales.settling.withdrawal import end_hold_if_repaid, withdraw_order
from shop.sales.undoing.chargebacks import take_dispute
from shop.sales.undoing.ended_supplies import follow_first_order

# About a day.
_TRIES_TO_SEND = 28


def send_payout(payout: Payout) -> None:
    """The gateway's own list is read first, so that a lost answer never refunds twice."""
    try:
        fetch_refunds(payout.attempt)
        _send(payout)
    except PaymentDisputed:
        # It stays queued, so that nobody is asked to send it by hand.
        with transaction():
            payout.tries = min(payout.tries, _TRIES_TO_SEND // 2)
            waits = _("Its refund waits, because the payment is disputed.")
            raise_flag(payout.refund.order, Flag.REFUND_WAITS, waits)
    except GatewayDown as error:
        with transaction():
            hopeless = isinstance(error, GatewayRefused) or payout.tries >= _TRIES_TO_SEND
            if hopeless and payout.status is PayoutStatus.QUEUED:
                _hand_to_staff(payout, error.detail)
        raise


def fetch_refunds(attempt: Attempt) -> None:
    """And its disputes, which take money back too."""
    if found := gateway_for(attempt.provider).refunds_of(attempt):
        with transaction():
            for returned in found:
                _take(attempt, returned)
    # A key that may not read disputes is reported to the owner, and holds up no refund.
    with suppress(KeysRefused, GatewayRefused):
        for disputed in gateway_for(attempt.provider).disputes_of(attempt):
            take_dispute(attempt, disputed)


def _may_send(payout: Payout, *, repeats: bool) -> bool:
    if payout.status is not PayoutStatus.QUEUED:
        return False
    if payout.refund.status is not RefundStatus.OWED:
        payout.status, payout.check_at = PayoutStatus.FAILED, None
    elif open_disputes(payout.refund.order):
        payout.check_at, payout.tries = None, 0
        return False
    elif payout.in_doubt and not repeats:
        _hand_to_staff(payout, "")
    return payout.status is PayoutStatus.QUEUED


def _send(payout: Payout) -> None:
    gateway = gateway_for(payout.provider)
    with transaction():
        if not _may_send(payout, repeats=gateway.refunds_repeat):
            return
        was_in_doubt, payout.in_doubt = payout.in_doubt, True
    try:
        returned = gateway.refund(payout)
    except GatewayDown as error:
        with transaction():
            payout.in_doubt = was_in_doubt or error.may_have_acted
        raise
    with transaction():
        _advance(payout, returned)


def _take(attempt: Attempt, returned: Returned) -> None:
    ours = (
        payout
        for payout in payouts_of(attempt)
        if payout.reference == returned.reference
        or (payout.refund.uid == returned.refund_uid and payout.reference is None)
    )
    payout = next(ours, None)
    if payout is None and returned.status is PayoutStatus.DONE:
        refund = _known_refund(attempt.order, returned) or _new_refund(attempt, returned)
        payout = _payout_for(refund, attempt) if refund else None
    if payout:
        _advance(payout, returned)


def _advance(payout: Payout, returned: Returned) -> None:
    before, refund = payout.status, payout.refund
    # An answer that was fetched earlier can be booked later; a refund never goes back a step.
    settled = before is PayoutStatus.DONE and returned.status is PayoutStatus.PENDING
    if settled or (before is PayoutStatus.FAILED and payout.reference == returned.reference):
        return
    payout.reference, payout.status, payout.in_doubt = returned.reference, returned.status, False
    if returned.status is PayoutStatus.FAILED:
        if refund.transaction_id == returned.reference:
            refund.status, refund.paid_at, refund.transaction_id = RefundStatus.OWED, None, ""
        _hand_to_staff(payout, _("The gateway could not complete it."))
    elif returned.status is PayoutStatus.DONE and before is not PayoutStatus.DONE:
        payout.check_at, payout.problem = None, ""
        if refund.status is RefundStatus.OWED:
            close_refund(refund, returned.reference)
        elif refund.transaction_id != returned.reference:
            problem = _(
                "The gateway has refund %(theirs)s, and staff recorded %(ours)s. "
                "Check that the money went only once.",
                theirs=returned.reference,
                ours=refund.transaction_id,
            )
            raise_flag(refund.order, Flag.WRONG_REFUND, problem, about=returned.reference)


def _hand_to_staff(payout: Payout, reason: str) -> None:
    if payout.in_doubt:
        doubt = _("It may have been sent. Look in the gateway's dashboard before you send it.")
        reason = f"{doubt} {reason}".strip()
    payout.status, payout.check_at, payout.problem = PayoutStatus.FAILED, None, reason
    log_order(payout.refund.order, "refund.needs_staff", amount=payout.refund.amount, note=reason)


def _known_refund(order: Order, returned: Returned) -> Refund | None:
    """Staff paid in the dashboard what the shop already owed, and may have recorded that here."""

    def unlikeliness(refund: Refund) -> tuple[bool, bool]:
        return refund.transaction_id != returned.reference, refund.status is not RefundStatus.OWED

    for refund in sorted(balance_of(order).refunds, key=unlikeliness):
        payout = payout_of(refund)
        elsewhere = payout and payout.status in (PayoutStatus.PENDING, PayoutStatus.DONE)
        if refund.amount == returned.amount and not elsewhere:
            return refund
    return None


def _new_refund(attempt: Attempt, returned: Returned) -> Refund | None:
    order, reason = attempt.order, _("Refunded at the payment service")
    balance, left = balance_of(order), left_to_refund(order)
    if any(refund.transaction_id == returned.reference for refund in balance.refunds):
        return None
    if not 0 < returned.amount <= balance.kept:
        problem = _("Refund %(id)s at the gateway is more than was left.", id=returned.reference)
        raise_flag(order, Flag.WRONG_REFUND, problem, about=returned.reference)
        return None
    rest = sum(each.amount for each in left)
    if returned.amount > rest:
        unused = return_unused_money(order, returned.amount, reason)
        end_hold_if_repaid(order, reason)
        return unused
    if returned.amount < rest:
        return refund_shares(order, shares_by_amount(left, returned.amount), reason)
    refund = refund_shares(order, all_shares(left), reason)
    if order.shipped_at:
        cancel_units(order, still_to_send(order))
        revoke(order, reason, by=None)
    elif order.status is not OrderStatus.CANCELLED:
        withdraw_order(order, reason, by=None)
    follow_first_order(order, by=None)
    return refund


def _payout_for(refund: Refund, attempt: Attempt) -> Payout:
    payout = payout_of(refund) or Payout(refund=refund, status=PayoutStatus.QUEUED)
    payout.provider, payout.attempt = attempt.provider, attempt
    db.session.add(payout)
    return payout
