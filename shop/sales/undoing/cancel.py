"""Ending an order: by the customer, by staff, or because nobody paid."""

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core import clock
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.core.transactions import transaction
from shop.orders.models import Order, Origin
from shop.orders.notices import log_order, mail_about
from shop.orders.status import OrderStatus
from shop.payments.gateways.attempts import withdraw_attempts
from shop.sales.placing.ways_to_pay import is_on_its_way_unpaid
from shop.sales.quoting.meal_slot import cutoff_of
from shop.sales.settling.holds import release_holds
from shop.sales.settling.withdrawal import withdraw_order
from shop.sales.undoing.ended_supplies import follow_first_order
from shop.subscriptions.models import Subscription, SubscriptionStatus
from shop.subscriptions.notices import log_subscription
from shop.subscriptions.supplies import skip_one
from shop.transfers.doubts import doubted_on


def customer_may_cancel(order: Order) -> bool:
    """An unpaid order, or a meal before its cutoff. Not while a payment is being checked."""
    if order.shipped_at or is_on_its_way_unpaid(order) or (order.attention and doubted_on(order)):
        return False
    if order.status in (OrderStatus.AWAITING_PAYMENT, OrderStatus.REJECTED):
        return True
    if order.status is OrderStatus.PAID and (cutoff := cutoff_of(order)):
        return clock.now() < cutoff
    return False


@transaction()
def cancel_own_order(order: Order, *, by: Actor | None, reason: str = "") -> None:
    if order.status is OrderStatus.CANCELLED:
        return
    if not customer_may_cancel(order):
        raise Refusal(_("This order can no longer be cancelled here. Please contact the shop."))
    cancel_order(order, reason or _("Cancelled by the customer"), by=by)


@transaction()
def cancel_order(order: Order, reason: str, *, by: Actor | None) -> None:
    """Releases its holds, and records whatever was paid as a refund owed."""
    if order.status is OrderStatus.CANCELLED:
        return
    skips_a_delivery = order.origin is Origin.RENEWAL and order.is_open and order.term_days
    withdraw_order(order, reason, by=by)
    follow_first_order(order, by=by)
    if skips_a_delivery:
        supply = one(Subscription, Subscription.id == order.subscription_id)
        skip_one(supply, order.term_days or 0)
    mail_about(order, "order_cancelled", reason=reason)


def expire_order(order: Order) -> None:
    order.move_to(OrderStatus.EXPIRED)
    release_holds(order, _("The order was not paid in time"))
    withdraw_attempts(order)
    log_order(order, "order.expired")
    if order.origin is Origin.RENEWAL and order.term_days:
        # Rather than send pay links for ever to someone who has stopped answering them.
        supply = one(Subscription, Subscription.id == order.subscription_id)
        if supply.status is SubscriptionStatus.ACTIVE:
            supply.status, supply.paused_at = SubscriptionStatus.PAUSED, clock.now()
            log_subscription(supply, "subscription.paused", reason="unpaid renewal")
    mail_about(order, "order_expired")
