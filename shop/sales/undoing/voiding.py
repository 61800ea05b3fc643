"""Taking a payment off an order that it was booked against by mistake."""

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first, one
from shop.core.transactions import transaction
from shop.orders.flags import Flag, lower_flag, raise_flag
from shop.orders.goods import still_with_customer
from shop.orders.invoices import issue_credit_note
from shop.orders.models import Order, Origin
from shop.orders.notices import log_order, mail_about
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.gateways.payouts import payout_of
from shop.payments.models import ClaimStatus, Payment, Refund, RefundShare, RefundStatus
from shop.payments.providers import CASH, PROVIDERS
from shop.payments.refund_shares import write_off
from shop.payments.review_queue import claims_of
from shop.sales.placing.place import payment_deadline
from shop.sales.settling.advances import follow_advance
from shop.sales.settling.matching import speaks_of
from shop.sales.settling.refund_records import left_to_refund, return_unused_money
from shop.sales.settling.revocation import revoke
from shop.sales.settling.settle import settle
from shop.sales.settling.withdrawal import withdraw_order
from shop.sales.undoing.ended_supplies import follow_first_order
from shop.subscriptions.models import Subscription
from shop.subscriptions.shop_days import days_after
from shop.subscriptions.supplies import schedule_delivery
from shop.transfers.booking import credit_of, release_payment
from shop.transfers.models import Credit
from shop.transfers.standing import review_money_of


def can_be_undone(payment: Payment) -> bool:
    """A gateway's word is no mistake of the shop's. Its money goes back by a refund."""
    provider = PROVIDERS.get(payment.provider)
    return payment.voided_at is None and not (provider and provider.is_gateway)


@transaction()
def void_payment(payment: Payment, reason: str, *, by: Actor) -> None:
    """An order that is no longer covered gives back what it granted, and awaits payment again."""
    order, credit = payment.order, credit_of(payment)
    if payment.voided_at:
        raise Refusal(_("This payment has already been undone."))
    if not can_be_undone(payment):
        raise Refusal(_("This was paid online, so it can only be refunded."))
    credited = _drop_refunds(order, payment, by)
    payment.voided_at = order.updated_at = clock.now()
    facts = {"amount": payment.amount, "transaction_id": payment.transaction_id}
    log_order(order, "payment.voided", by=by, reason=reason, **facts)
    _turn_down_claims(payment, credit, reason)
    if credit:
        release_payment(payment, credit)

    balance = balance_of(order)
    surplus = balance.kept - sum(rest.amount for rest in left_to_refund(order))
    if credited is not None:
        _unpay(order, credited, reason, by)
    elif order.paid_at or order.status is OrderStatus.CANCELLED:
        if surplus:
            return_unused_money(order, surplus, _("Overpayment"))
    elif balance.kept < order.total:
        if order.has_started_supply:
            revoke(order, reason, by=by)
        _await_payment(order, reason)
    follow_first_order(order, by=by)
    review_money_of(order)


def _drop_refunds(order: Order, payment: Payment, by: Actor) -> list[RefundShare] | None:
    """Nothing is owed for money that never came. What is still too much is owed anew.

    Gives what has been credited so far, or None if the order stays as paid as it was.
    """
    balance = balance_of(order)
    gone = [refund for refund in balance.refunds if _may_have_gone(refund)]
    left = balance.received - payment.amount - sum(r.amount for r in gone if not r.shares)
    unpays = order.paid_at is not None and left < order.total
    under_way = any(refund.status is RefundStatus.OWED for refund in gone)
    if under_way or left < 0 or (unpays and any(refund.shares for refund in gone)):
        message = _(
            "Order %(number)s has been refunded, so its payment cannot be undone.",
            number=order.label,
        )
        raise Refusal(message)
    dropped = [r for r in balance.refunds if r not in gone and (unpays or not r.shares)]
    for refund in dropped:
        log_order(order, "refund.dropped", by=by, amount=refund.amount)
        if payout := payout_of(refund):
            db.session.delete(payout)
        db.session.delete(refund)
    return [share for refund in dropped for share in refund.shares] if unpays else None


def _may_have_gone(refund: Refund) -> bool:
    payout = payout_of(refund)
    in_flight = payout is not None and (payout.is_with_gateway or payout.in_doubt)
    return in_flight or refund.status is not RefundStatus.OWED


def _turn_down_claims(payment: Payment, credit: Credit | None, reason: str) -> None:
    order = payment.order
    others = {each.key for each in balance_of(order).payments}
    for claim in claims_of(order.id):
        its_own = claim.key == payment.key or (credit and speaks_of(claim, order, credit.arrival))
        if claim.status is ClaimStatus.VERIFIED and its_own and claim.key not in others:
            claim.turn_down(reason)


def _unpay(order: Order, credited: list[RefundShare], reason: str, by: Actor) -> None:
    if order.status is OrderStatus.CANCELLED:
        order.paid_at = None
        if kept := balance_of(order).kept:
            return_unused_money(order, kept, _("Paid after the order was closed"))
        return
    write_off(order, credited)
    take_back_grant(order, reason, by)
    if order.total:
        sold = [
            (each.line.id, each.quantity, each.amount, each.tax) for each in left_to_refund(order)
        ]
        issue_credit_note(order, sold, reason)
    order.move_to(
        OrderStatus.AWAITING_PAYMENT if _can_reopen(order, credited) else OrderStatus.CANCELLED
    )
    order.paid_at = None
    if not order.is_open:
        withdraw_order(order, reason, by=None)
        mail_about(order, "order_cancelled", reason=reason)
        _flag_if_sent(order)
    elif balance_of(order).due:
        _await_payment(order, reason)
    else:
        settle(order, None)


def _can_reopen(order: Order, credited: list[RefundShare]) -> bool:
    """Not a plan that was given up, nor a renewal that has been overtaken by the next."""
    gave_up = bool(credited) and (order.subscription_id is not None or not order.total)
    return not gave_up and not has_later_renewal(order)


def has_later_renewal(order: Order) -> bool:
    later = (Order.subscription_id == order.subscription_id) & (Order.id > order.id)
    is_renewal = order.origin is Origin.RENEWAL
    return is_renewal and first(Order, later, Order.origin == Origin.RENEWAL) is not None


def _await_payment(order: Order, reason: str) -> None:
    lower_flag(order, Flag.UNFULFILLED)
    if order.status is OrderStatus.ON_HOLD:
        order.move_to(OrderStatus.AWAITING_PAYMENT if order.holding else OrderStatus.REJECTED)
    _flag_if_sent(order)
    if order.is_open:
        # Goods that have gone, or money that has come, keep an order from expiring.
        follow_advance(order)
        at_the_door = order.provider == CASH.key and not order.awaits_advance
        waits = balance_of(order).kept or order.shipped_at or at_the_door
        order.due_at = None if waits else payment_deadline()
        mail_about(order, "payment_rejected", reason=reason)
    elif order.status is OrderStatus.EXPIRED:
        order.due_at = clock.now()


def _flag_if_sent(order: Order) -> None:
    if still_with_customer(order) and not (order.is_open and order.provider == CASH.key):
        raise_flag(order, Flag.GOODS_OUT, _("Shipped, but its payment was undone."))


def take_back_grant(order: Order, reason: str, by: Actor) -> None:
    if not (order.origin is Origin.RENEWAL and order.term_days):
        revoke(order, reason, by=by)
        return
    supply = one(Subscription, Subscription.id == order.subscription_id)
    if supply.ends_at and not has_later_renewal(order):
        schedule_delivery(supply, days_after(supply.ends_at, -order.term_days))
        # This order is the renewal for that delivery.
        supply.notice_at = None
