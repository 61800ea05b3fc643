"""A customer has one membership at a time, which follows their periods. Without any, it is Free."""

from datetime import datetime, timedelta

from sqlalchemy import and_, bindparam, literal_column, or_, select

from shop.core import clock
from shop.core.columns import UtcDateTime
from shop.core.db import db
from shop.core.scope import first
from shop.orders.models import Order
from shop.plans.models import Interval, Plan, PlanKind, PlanSnapshot
from shop.shops.current import current_shop
from shop.subscriptions.conversion import in_days, list_value
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus
from shop.subscriptions.notices import log_subscription
from shop.subscriptions.periods import (
    NO_TIME,
    Period,
    Source,
    Standing,
    add_period,
    end_periods,
    membership_periods,
)
from shop.subscriptions.shop_days import days_after
from shop.subscriptions.timeline import CarryOver, carry_over, lay_out, plan_given_by

REMINDER_LEAD = timedelta(days=7)

# Spelled out: with bound values, SQLite plans the query anew each time to use its partial index.
_IS_ACTIVE_MEMBERSHIP = and_(
    Subscription.kind == literal_column(f"'{SubscriptionKind.MEMBERSHIP}'"),
    Subscription.status == literal_column(f"'{SubscriptionStatus.ACTIVE}'"),
)


def lapse_boundary() -> datetime:
    """A membership that ended before this moment is past its grace."""
    return days_after(clock.now(), -current_shop().grace_days)


# For use inside a larger query, which binds `customer_id`.
CURRENT_TIER = (
    select(Subscription.tier_id)
    .where(
        Subscription.customer_id == bindparam("customer_id"),
        _IS_ACTIVE_MEMBERSHIP,
        or_(
            Subscription.ends_at.is_(None),
            Subscription.ends_at
            > bindparam("boundary", callable_=lapse_boundary, type_=UtcDateTime),
            Subscription.kept_until > bindparam("kept_at", callable_=clock.now, type_=UtcDateTime),
        ),
    )
    .scalar_subquery()
)


def membership_record(customer_id: int) -> Subscription | None:
    """The active record, which may have lapsed without the job having seen it yet."""
    return first(Subscription, Subscription.customer_id == customer_id, _IS_ACTIVE_MEMBERSHIP)


def current_membership(customer_id: int) -> Subscription | None:
    membership = membership_record(customer_id)
    return membership if membership and membership.is_running else None


def would_lose_by(membership: Subscription | None, plan: PlanSnapshot) -> bool:
    """A paid plan that never ends is neither bought twice nor given up for one that does end."""
    if membership is None or membership.ends_at is not None or membership.is_free:
        return False
    return plan.days is not None or plan.plan_id == membership.plan_id


def carried_into(plan: PlanSnapshot, membership: Subscription) -> CarryOver | None:
    """None unless it is a change from one plan that ends to another, with time left."""
    is_change = plan.kind is PlanKind.MEMBERSHIP and plan.plan_id != membership.plan_id
    if not (is_change and plan.days and membership.ends_at):
        return None
    queue = membership_periods(membership.customer_id or 0, ending_after=clock.now())
    return carry_over(queue, plan, clock.now()) if queue else None


def grant_term(
    customer_id: int, plan: PlanSnapshot, *, paid: int, order: Order | None = None
) -> Subscription:
    """Start, extend or change the customer's membership. Without an order, it is a gift."""
    now = clock.now()
    old = membership_record(customer_id)
    if old and old.ends_at is None and plan.days is not None:
        end_periods(old, now)
    if old and old.is_running and old.plan_id == plan.plan_id:
        membership, action = old, "subscription.renewed"
    else:
        if old:
            _retire(old, now)
            db.session.flush()
        membership, action = _new_membership(customer_id, plan, now), "subscription.started"
    length = None if plan.days is None else timedelta(days=plan.days)
    source, value = (Source.ORDER, paid) if order else (Source.GIVEN_PLAN, paid or plan.price)
    add_period(membership, source, plan, length, start=now, value=value, order=order)
    follow_periods(customer_id)
    log_subscription(membership, action)
    return membership


def add_days(membership: Subscription, days: int) -> None:
    """A gift, from the current end even if that has just passed."""
    customer_id, length = membership.customer_id or 0, timedelta(days=days)
    held = membership_periods(customer_id, ending_after=lapse_boundary())
    plans = [membership.plan, *(each.plan for each in held if each.home is membership)]
    if (plan := plans[-1]) and membership.ends_at:
        value = list_value(plan, length)
        add_period(
            membership, Source.GIVEN_DAYS, plan, length, start=membership.ends_at, value=value
        )
        follow_periods(customer_id)


def restore_period(period: Period, plan: PlanSnapshot) -> Subscription:
    """What was unused when it was taken back returns to its old place in the queue."""
    period.standing = Standing.HELD
    if period.granted and plan.days and (stretch := timedelta(days=plan.days) - period.granted):
        # Paid this time through a reseller, whose month is longer.
        period.granted, period.unused = (
            period.granted + stretch,
            max(period.unused + stretch, NO_TIME),
        )
    if period.unused or period.granted is None:
        period.subscription, period.converted, period.length = period.home, False, period.unused
        period.run_from(clock.now())
    before = membership_record(period.customer_id)
    membership = follow_periods(period.customer_id)
    if membership and membership is before:
        log_subscription(membership, "subscription.renewed")
    elif membership:
        log_subscription(membership, "subscription.started")
    return membership or period.home


def holder_of_periods(customer_id: int) -> tuple[Subscription, list[Period]] | None:
    """Lays them out. Gives the record that should be active, and the periods that it runs on."""
    now = clock.now()
    held = membership_periods(customer_id, ending_after=lapse_boundary())
    for_life = [each for each in held if each.ends_at is None]
    queue = [each for each in held if each.ends_at and each.ends_at > now]
    lay_out(queue, now)
    in_grace = sorted(held, key=lambda each: each.ends_at or now)[-1:]
    periods = for_life[-1:] or queue or in_grace
    return (periods[0].subscription, periods) if periods else None


def follow_periods(customer_id: int) -> Subscription | None:
    """Derives the membership. With no period to go by, it leaves the active record as it is."""
    if (found := holder_of_periods(customer_id)) is None:
        return None
    (membership, periods), now = found, clock.now()
    if membership.status is not SubscriptionStatus.ACTIVE:
        if old := membership_record(customer_id):
            _retire(old, now)
            db.session.flush()
        membership.status, membership.cancelled_at = SubscriptionStatus.ACTIVE, None
        membership.cancellation_reason, membership.ends_at = "", None
    _show_plan(membership, periods, now)
    ends_at = max((each.ends_at for each in periods if each.ends_at), default=None)
    if ends_at != membership.ends_at:
        membership.ends_at, membership.kept_until = ends_at, None
        membership.notice_at = ends_at and days_after(ends_at, -REMINDER_LEAD.days)
    db.session.flush()
    return membership


def _show_plan(membership: Subscription, periods: list[Period], now: datetime) -> None:
    """The newest copy of the plan that runs now, and what was paid for the time left."""
    running, *later = sorted(periods, key=lambda each: (not each.length, each.starts_at))
    plan_id = plan_given_by(running)
    changes = (each.starts_at for each in later if each.length and plan_given_by(each) != plan_id)
    membership.plan_changes_at = next(changes, None)
    for plan in (each.plan for each in periods if each.plan.plan_id == plan_id):
        membership.plan, membership.tier_id, membership.currency = plan, plan.tier_id, plan.currency
    values = (
        each.value * (in_days(each.left_at(now)[0]) / in_days(each.granted) if each.granted else 1)
        for each in periods
        if each.source is Source.ORDER and each.plan.currency == membership.currency
    )
    membership.value, membership.valued_from = round(sum(values)), now


def close(subscription: Subscription, *, at: datetime) -> None:
    if subscription.ends_at is None or subscription.ends_at > at:
        end_periods(subscription, at)
    _retire(subscription, at)


def _retire(subscription: Subscription, at: datetime) -> None:
    subscription.status = SubscriptionStatus.EXPIRED
    subscription.ends_at = min(subscription.ends_at or at, at)
    subscription.notice_at = subscription.plan_changes_at = None


def drop_to_free(customer_id: int, free: Plan) -> Subscription:
    return _new_membership(
        customer_id, free.snapshot(Interval.ONE_TIME, 0, current_shop().currency), clock.now()
    )


def _new_membership(customer_id: int, plan: PlanSnapshot, now: datetime) -> Subscription:
    membership = Subscription(
        kind=SubscriptionKind.MEMBERSHIP,
        customer_id=customer_id,
        plan_id=plan.plan_id,
        plan=plan,
        tier_id=plan.tier_id,
        starts_at=now,
        valued_from=now,
        currency=plan.currency,
    )
    db.session.add(membership)
    return membership
