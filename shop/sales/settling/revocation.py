"""Taking back what a paid order granted, when it is cancelled or refunded in whole."""

from datetime import timedelta

from shop.audit.log import Actor
from shop.core import clock
from shop.core.db import db
from shop.core.scope import first
from shop.orders.models import Order, Origin
from shop.plans.offers import free_plan
from shop.sales.settling.grants import value_paid
from shop.subscriptions.memberships import drop_to_free, membership_record, set_end
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus
from shop.subscriptions.notices import log_subscription
from shop.subscriptions.terms import time_bought, unused_value
from shop.vouchers import ledger


def revoke(order: Order, reason: str, *, by: Actor | None) -> None:
    """Time that other orders paid for stays. So does a supply, when only a renewal is undone."""
    if order.revoked_at and order.paid_at and order.revoked_at >= order.paid_at:
        return
    order.revoked_at = clock.now()
    subscription = first(Subscription, Subscription.id == order.subscription_id)
    if subscription is None or subscription.status is SubscriptionStatus.CANCELLED:
        return
    if order.coupon_id and subscription.coupon and subscription.coupon.code == order.coupon_code:
        # The later cycles came with this order's use of the coupon.
        subscription.coupon, subscription.coupon_cycles_left = None, 0
    if subscription.kind is SubscriptionKind.MEMBERSHIP:
        held = _holder_of_its_days(subscription, order)
        if held is None or _shortened(*held, order):
            return
        subscription = held[0]
    elif order.origin is Origin.RENEWAL:
        return
    end_subscription(subscription, reason, by=by)


def end_subscription(subscription: Subscription, reason: str, *, by: Actor | None) -> None:
    """End it now, with no refund of its own. A member drops to the Free plan."""
    ledger.cancel_unspent(subscription)
    subscription.status, subscription.cancelled_at = SubscriptionStatus.CANCELLED, clock.now()
    subscription.cancellation_reason, subscription.notice_at = reason, None
    log_subscription(subscription, "subscription.cancelled", by=by, reason=reason)
    if subscription.kind is SubscriptionKind.MEMBERSHIP and subscription.customer_id:
        db.session.flush()
        drop_to_free(subscription.customer_id, free_plan())


def _holder_of_its_days(
    bought: Subscription, order: Order
) -> tuple[Subscription, timedelta | None] | None:
    """The membership that has the order's days now, and how many. No number means all it has."""
    term = timedelta(days=order.plan.days) if order.plan and order.plan.days else None
    if bought.status is SubscriptionStatus.ACTIVE:
        return bought, term
    later = membership_record(bought.customer_id or 0)
    if not (later and later.ends_at and later.plan and later.plan.days and term and order.paid_at):
        return None
    # A change of plan turned what was left of the order into days of the new plan.
    changed_at, its_end = later.starts_at, order.paid_at + term
    if changed_at >= its_end:
        return None
    if later.currency != order.currency or not later.plan.price:
        return later, its_end - changed_at
    left = unused_value(value_paid(order), order.paid_at, its_end, changed_at)
    return later, time_bought(left, price=later.plan.price, days=later.plan.days)


def _shortened(membership: Subscription, days: timedelta | None, order: Order) -> bool:
    if membership.ends_at is None or days is None:
        return False
    now, ends_at = clock.now(), membership.ends_at - days
    if ends_at <= now:
        return False
    value = unused_value(membership.value, membership.valued_from, membership.ends_at, now)
    membership.value, membership.valued_from = max(0, value - value_paid(order)), now
    set_end(membership, ends_at)
    return True
