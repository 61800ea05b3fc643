"""What paying grants: a membership term, vouchers, or a supply's next delivery."""

from datetime import datetime, timedelta

from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.coupons.models import Coupon
from shop.orders.models import LineKind, Order, Origin
from shop.plans.models import PlanKind, PlanSnapshot
from shop.sales.quoting.plan_offer import plan_problem
from shop.shops.current import current_shop
from shop.subscriptions.finding import meal_record, meal_records
from shop.subscriptions.meal_terms import prolong
from shop.subscriptions.memberships import close, grant_term, restore_period
from shop.subscriptions.models import (
    CarriedCoupon,
    Subscription,
    SubscriptionKind,
    SubscriptionStatus,
    Supply,
    SupplyItem,
)
from shop.subscriptions.notices import log_subscription
from shop.subscriptions.periods import Period, Source, Standing, add_period, period_of
from shop.subscriptions.shop_days import between, days_after
from shop.subscriptions.supplies import schedule_delivery
from shop.subscriptions.terms import renewed_end
from shop.vouchers import ledger
from shop.vouchers.rules import voucher_expiry


def grant_problem(order: Order) -> Refusal | None:
    return plan_problem(order.plan, order.customer_id, order_id=order.id) if order.plan else None


def grant(order: Order) -> Subscription | None:
    """An order gives its time once: paid again after an undo, it goes on where it stopped."""
    if order.has_started_supply:
        return one(Subscription, Subscription.id == order.subscription_id)
    order.revoked_at = None
    if order.plan and order.customer_id:
        if (period := period_of(order)) is None:
            paid = value_paid(order)
            subscription = grant_plan(order.customer_id, order.plan, paid=paid, order=order)
        elif period.standing is not Standing.TAKEN_BACK:
            return period.subscription
        elif order.plan.kind is PlanKind.MEAL:
            subscription = _reinstate(period)
        else:
            subscription = restore_period(period, order.plan)
    elif order.term_days and order.origin is Origin.RENEWAL:
        subscription = _renew_supply(order, order.term_days)
    elif order.term_days:
        subscription = _start_supply(order, order.term_days)
    else:
        return None
    order.subscription_id = subscription.id
    _carry_coupon(order, subscription)
    return subscription


def value_paid(order: Order) -> int:
    """On the same footing as a list price, so that a change of plan compares like with like."""
    return order.as_priced(order)


def grant_plan(
    customer_id: int, plan: PlanSnapshot, *, paid: int, order: Order | None = None
) -> Subscription:
    if plan.kind is PlanKind.MEMBERSHIP:
        return grant_term(customer_id, plan, paid=paid, order=order)
    _close_lapsed(customer_id, plan.plan_id)
    # A renewal's days start when the plan before it ends. Its vouchers come at once.
    before = meal_record(customer_id, plan.plan_id)
    start = before.ends_at if before and before.ends_at else clock.now()
    ends_at = days_after(start, plan.days or 0)
    subscription = _start(
        start,
        follows_id=before.id if before else None,
        status=before.status if before else SubscriptionStatus.ACTIVE,
        paused_at=before.paused_at if before else None,
        kind=SubscriptionKind.MEAL,
        customer_id=customer_id,
        plan_id=plan.plan_id,
        plan=plan,
        ends_at=ends_at,
        value=paid,
        currency=plan.currency,
        vouchers_expire_at=voucher_expiry(start, ends_at, plan.voucher_days, current_shop().zone),
    )
    source, length = Source.ORDER if order else Source.GIVEN_PLAN, timedelta(days=plan.days or 0)
    add_period(subscription, source, plan, length, start=start, value=paid, order=order)
    ledger.issue(subscription, plan.total_vouchers, plan.voucher_window)
    return subscription


def _reinstate(bought: Period) -> Subscription:
    """Spent vouchers stay spent, and those given away return to whoever held them."""
    meals, now = bought.subscription, clock.now()
    if not (meals.cancelled_at and meals.plan_id and meals.vouchers_expire_at):
        return meals
    _close_lapsed(meals.customer_id, meals.plan_id)
    for held in meal_records(meals.customer_id, meals.plan_id):
        if not (held.follows_id or meals.follows_id):
            earlier, later = (held, meals) if held.id < meals.id else (meals, held)
            later.follows_id = earlier.id
    ledger.reinstate_given(meals, between(meals.cancelled_at, now))
    for period in every(Period, Period.subscription_id == meals.id):
        period.standing = Standing.HELD
    prolong(meals, between(meals.paused_at or meals.cancelled_at, now), Source.PAUSE)
    meals.status, meals.cancellation_reason = SubscriptionStatus.ACTIVE, ""
    meals.paused_at = meals.cancelled_at = meals.refund_amount = None
    ledger.reinstate(meals, meals.vouchers_expire_at)
    log_subscription(meals, "subscription.started")
    return meals


def _close_lapsed(customer_id: int | None, plan_id: int) -> None:
    for record in meal_records(customer_id, plan_id):
        if not record.is_running:
            close(record, at=clock.now())
            db.session.flush()


def _start(now: datetime, **fields: object) -> Subscription:
    subscription = Subscription(starts_at=now, valued_from=now, **fields)
    db.session.add(subscription)
    db.session.flush()
    log_subscription(subscription, "subscription.started")
    return subscription


def supply_items(order: Order) -> tuple[SupplyItem, ...]:
    return tuple(
        SupplyItem(line.product_id, line.variant_id, int(line.quantity), line.title)
        for line in order.lines
        if line.kind is LineKind.SUPPLY and line.product_id and line.variant_id
    )


def _start_supply(order: Order, term_days: int) -> Subscription:
    subscription = _start(
        clock.now(),
        kind=SubscriptionKind.SUPPLY,
        customer_id=order.customer_id,
        by_guest=order.by_guest,
        currency=order.currency,
        supply=Supply(
            items=supply_items(order),
            term_days=term_days,
            email=order.email,
            name=order.name,
            phone=order.phone,
            address=order.address,
            shipping=order.ships_by,
            provider=order.provider,
            language=order.language,
        ),
    )
    schedule_delivery(subscription, days_after(subscription.starts_at, term_days))
    return subscription


def _renew_supply(order: Order, term_days: int) -> Subscription:
    subscription = one(Subscription, Subscription.id == order.subscription_id)
    next_at = renewed_end(subscription.ends_at, clock.now(), term_days, current_shop().zone)
    schedule_delivery(subscription, next_at)
    log_subscription(subscription, "subscription.renewed")
    return subscription


def _carry_coupon(order: Order, subscription: Subscription) -> None:
    if order.coupon_id and subscription.kind is not SubscriptionKind.MEAL:
        coupon = one(Coupon, Coupon.id == order.coupon_id)
        if coupon.cycles > 1:
            subscription.coupon = CarriedCoupon(coupon.code, order.currency, coupon.promotion)
            subscription.coupon_cycles_left = coupon.cycles - 1
