"""Taking back what a paid order granted, when it is undone, cancelled or refunded in whole."""

from shop.audit.log import Actor
from shop.core import clock
from shop.core.db import db
from shop.core.scope import first
from shop.orders.models import Order, Origin
from shop.payments.balance import balance_of
from shop.plans.offers import free_plan
from shop.sales.settling.regular_meals import stop_regular_meals, stopping_with
from shop.subscriptions.memberships import (
    drop_to_free,
    follow_periods,
    holder_of_periods,
    membership_record,
)
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus
from shop.subscriptions.notices import log_subscription, mail_subscriber
from shop.subscriptions.periods import GIFT_TAKEN_BACK, Period, Standing, end_periods, period_of
from shop.vouchers import ledger


def revoke(order: Order, reason: str, *, by: Actor | None) -> None:
    """Time that other orders paid for stays. So does a supply, when only a renewal is undone."""
    if order.revoked_at and order.paid_at and order.revoked_at >= order.paid_at:
        return
    order.revoked_at = clock.now()
    subscription = first(Subscription, Subscription.id == order.subscription_id)
    if subscription is None:
        return
    if order.coupon_id and subscription.coupon and subscription.coupon.code == order.coupon_code:
        # The later cycles came with this order's use of the coupon.
        subscription.coupon, subscription.coupon_cycles_left = None, 0
    period = period_of(order)
    if subscription.kind is SubscriptionKind.MEMBERSHIP:
        if period:
            _take_back_days(period, reason, by)
        return
    if period:
        period.standing = Standing.TAKEN_BACK
        ledger.withdraw_given(subscription)
    if subscription.status is not SubscriptionStatus.CANCELLED and (
        period or order.origin is not Origin.RENEWAL
    ):
        end_subscription(subscription, reason, by=by)
        # An order whose payment was undone may be paid again, and its meals then go on.
        if period and balance_of(order).received >= order.total:
            _stop_meals(subscription, by)


def _stop_meals(plan: Subscription, by: Actor | None) -> None:
    if stopping := stopping_with(plan):
        stop_regular_meals(stopping, by=by)
        mail_subscriber(plan, "standing_order_ended", with_plan=True)


def end_subscription(subscription: Subscription, reason: str, *, by: Actor | None) -> None:
    """End it now, with no refund of its own. A member drops to the Free plan."""
    ledger.cancel_unspent(subscription)
    end_periods(subscription, clock.now())
    _cancel(subscription, reason, by)
    if subscription.kind is SubscriptionKind.MEMBERSHIP and subscription.customer_id:
        drop_to_free(subscription.customer_id, free_plan())


def _cancel(subscription: Subscription, reason: str, by: Actor | None) -> None:
    subscription.status, subscription.cancelled_at = SubscriptionStatus.CANCELLED, clock.now()
    subscription.cancellation_reason = reason
    subscription.notice_at = subscription.plan_changes_at = None
    log_subscription(subscription, "subscription.cancelled", by=by, reason=reason)
    db.session.flush()


def take_back_gift_days(gift: Period, reason: str, *, by: Actor) -> None:
    """`shop check` holds each gift that is gone against this record of who took it."""
    log_subscription(gift.subscription, GIFT_TAKEN_BACK, by=by, gift=gift.id, reason=reason)
    _take_back_days(gift, reason, by)


def _take_back_days(period: Period, reason: str, by: Actor | None) -> None:
    """Only what is unused. If the period changed the plan, the member returns to the one before."""
    period.stop(Standing.TAKEN_BACK, clock.now())
    held = membership_record(period.customer_id)
    if held is None or held.is_free:
        return
    if (found := holder_of_periods(period.customer_id)) is None:
        if held is period.subscription:
            end_subscription(held, reason, by=by)
    elif found[0] is held:
        ended_at = held.ends_at
        follow_periods(period.customer_id)
        if held.ends_at != ended_at:
            log_subscription(held, "subscription.shortened", by=by, reason=reason)
    else:
        _cancel(held, reason, by)
        follow_periods(period.customer_id)
        log_subscription(found[0], "subscription.started", by=by)
