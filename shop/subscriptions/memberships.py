"""A customer has one membership at a time. Without a paid one, it is the Free plan."""

from datetime import datetime, timedelta

from sqlalchemy import and_, bindparam, literal_column, or_, select

from shop.core import clock
from shop.core.columns import UtcDateTime
from shop.core.db import db
from shop.core.scope import first
from shop.plans.models import Interval, Plan, PlanSnapshot
from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus
from shop.subscriptions.notices import log_subscription
from shop.subscriptions.terms import renewed_end, time_bought, unused_value

REMINDER_LEAD = timedelta(days=7)

# Spelled out: with bound values, SQLite plans the query anew each time to use its partial index.
_IS_ACTIVE_MEMBERSHIP = and_(
    Subscription.kind == literal_column(f"'{SubscriptionKind.MEMBERSHIP}'"),
    Subscription.status == literal_column(f"'{SubscriptionStatus.ACTIVE}'"),
)


def lapse_boundary() -> datetime:
    """A membership that ended before this moment is past its grace."""
    return clock.now() - timedelta(days=current_shop().grace_days)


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


def grant_term(customer_id: int, plan: PlanSnapshot, *, paid: int) -> Subscription:
    """Start, extend or change the customer's membership."""
    now = clock.now()
    old = membership_record(customer_id)
    credit = 0
    if old and old.ends_at and old.currency == plan.currency:
        credit = unused_value(old.value, old.valued_from, old.ends_at, now)
    ends_at = _end_after(old, plan, credit, now)
    if old and old.is_running and old.plan_id == plan.plan_id:
        membership, action = old, "subscription.renewed"
    else:
        if old:
            close(old, at=now)
            db.session.flush()
        membership, action = _new_membership(customer_id, plan, now), "subscription.started"
    membership.plan, membership.tier_id = plan, plan.tier_id
    membership.value, membership.valued_from = credit + paid, now
    membership.currency = plan.currency
    set_end(membership, ends_at)
    db.session.flush()
    log_subscription(membership, action)
    return membership


def set_end(membership: Subscription, ends_at: datetime | None) -> None:
    membership.ends_at = ends_at
    membership.notice_at = ends_at - REMINDER_LEAD if ends_at else None


def close(subscription: Subscription, *, at: datetime) -> None:
    subscription.status = SubscriptionStatus.EXPIRED
    subscription.ends_at = min(subscription.ends_at or at, at)
    subscription.notice_at = None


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


def _end_after(
    old: Subscription | None, plan: PlanSnapshot, credit: int, now: datetime
) -> datetime | None:
    if plan.days is None:
        return None
    if old is None:
        return renewed_end(None, now, plan.days)
    # With no price to compare, or no exchange rate, the days left carry over one for one.
    if old.plan_id == plan.plan_id or old.currency != plan.currency or not plan.price:
        return renewed_end(old.ends_at, now, plan.days)
    return renewed_end(None, now, plan.days) + time_bought(credit, price=plan.price, days=plan.days)
