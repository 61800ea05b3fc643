"""Taking a payment off an order that it was booked against by mistake."""

from datetime import timedelta

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first, one
from shop.core.transactions import transaction
from shop.orders.invoices import issue_credit_note
from shop.orders.models import Order, Origin
from shop.orders.notices import log_order, mail_about
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.gateways.payouts import payout_of
from shop.payments.models import Payment, RefundStatus
from shop.sales.placing.place import payment_deadline
from shop.sales.settling.refund_records import return_unused_money
from shop.sales.settling.revocation import revoke
from shop.subscriptions.models import Subscription
from shop.subscriptions.supplies import schedule_delivery


@transaction()
def void_payment(payment: Payment, reason: str, *, by: Actor) -> None:
    """An order that is no longer covered gives back what it granted, and awaits payment again."""
    order = payment.order
    if payment.voided_at:
        raise Refusal(_("This payment has already been undone."))
    _drop_refunds_owed(order, by)
    payment.voided_at = order.updated_at = clock.now()
    facts = {"amount": payment.amount, "transaction_id": payment.transaction_id}
    log_order(order, "payment.voided", by=by, reason=reason, **facts)
    kept = balance_of(order).kept
    if order.status is OrderStatus.CANCELLED:
        if kept:
            return_unused_money(order, kept, _("Paid after the order was closed"), by=by)
    elif kept < order.total:
        _await_payment(order, kept, reason, by)
    elif kept > order.total and order.status is OrderStatus.PAID:
        return_unused_money(order, kept - order.total, _("Overpayment"), by=by)


def _drop_refunds_owed(order: Order, by: Actor) -> None:
    """Whatever is still too much without this payment is owed anew."""
    for refund in balance_of(order).refunds:
        payout = payout_of(refund)
        may_have_gone = payout and (payout.is_with_gateway or payout.in_doubt)
        if refund.shares or refund.status is not RefundStatus.OWED or may_have_gone:
            raise Refusal(
                _(
                    "Order %(number)s has been refunded, so its payment cannot be undone.",
                    number=order.label,
                )
            )
        log_order(order, "refund.dropped", by=by, amount=refund.amount)
        if payout:
            db.session.delete(payout)
        db.session.delete(refund)


def _await_payment(order: Order, kept: int, reason: str, by: Actor) -> None:
    if order.status is OrderStatus.PAID:
        _take_back_grant(order, reason, by)
        sold = [(line.id, line.quantity, line.total, line.tax) for line in order.lines]
        issue_credit_note(order, sold, reason)
        order.move_to(OrderStatus.AWAITING_PAYMENT)
        order.paid_at = None
    order.attention = _("Shipped, but its payment was undone.") if order.shipped_at else ""
    # Expiry would put shipped goods back in stock.
    order.due_at = None if kept or order.shipped_at else payment_deadline()
    if order.is_open:
        mail_about(order, "payment_rejected", reason=reason)


def _take_back_grant(order: Order, reason: str, by: Actor) -> None:
    is_renewal = order.origin is Origin.RENEWAL
    later = (Order.subscription_id == order.subscription_id) & (Order.id > order.id)
    if is_renewal and first(Order, later, Order.origin == Origin.RENEWAL):
        raise Refusal(_("This supply has a later renewal, so this payment cannot be undone."))
    if not (is_renewal and order.term_days):
        revoke(order, reason, by=by)
        return
    supply = one(Subscription, Subscription.id == order.subscription_id)
    if supply.ends_at:
        schedule_delivery(supply, supply.ends_at - timedelta(days=order.term_days))
        # This order is the renewal for that delivery.
        supply.notice_at = None
