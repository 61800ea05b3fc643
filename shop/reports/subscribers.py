"""Subscriptions by their dates, whether or not the expiry job has run, and vouchers owed."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction

from sqlalchemy import ColumnElement, func, or_, select

from shop.core import clock
from shop.core.db import db
from shop.core.money import round_half_up
from shop.plans.models import FREE_PLAN_KEY, Plan
from shop.reports.period import Period
from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus
from shop.vouchers.models import UNSPENT, Voucher, lapse_line

EXPIRING_WITHIN = timedelta(days=7)

_Status = SubscriptionStatus


@dataclass(frozen=True, slots=True)
class Subscribers:
    kind: SubscriptionKind
    active: int
    paused: int
    # For supplies: due for renewal.
    expiring: int
    at_start: int
    lost: int

    @property
    def churn_percent(self) -> float | None:
        return round(100 * self.lost / self.at_start, 1) if self.at_start else None


@dataclass(frozen=True, slots=True)
class VouchersOwed:
    currency: str
    count: int
    value: int


@dataclass(frozen=True, slots=True)
class _Term:
    customer_id: int | None
    starts_at: datetime
    ends_at: datetime | None


def subscribers(period: Period) -> list[Subscribers]:
    """The Free plan is not counted."""
    paid_plans = list(db.session.scalars(select(Plan.id).where(Plan.key != FREE_PLAN_KEY)))
    return [_of_kind(kind, period, paid_plans) for kind in SubscriptionKind]


def _of_kind(kind: SubscriptionKind, period: Period, paid_plans: list[int]) -> Subscribers:
    """Churn is the share of those running at the start that ended with nothing in their place."""

    def terms(*conditions: ColumnElement[bool]) -> list[_Term]:
        query = select(Subscription.customer_id, Subscription.starts_at, Subscription.ends_at)
        return [_Term(*row) for row in db.session.execute(query.where(*conditions))]

    def having(status: SubscriptionStatus, *conditions: ColumnElement[bool]) -> list[_Term]:
        paid = or_(Subscription.plan_id.is_(None), Subscription.plan_id.in_(paid_plans))
        return terms(Subscription.kind == kind, Subscription.status == status, paid, *conditions)

    now, start, ends_at = clock.now(), period.start, Subscription.ends_at
    grace = timedelta(days=current_shop().grace_days if kind is SubscriptionKind.MEMBERSHIP else 0)
    ended = having(_Status.CANCELLED, Subscription.cancelled_at >= start)
    ended += having(_Status.EXPIRED, ends_at >= start - grace)
    if kind is SubscriptionKind.SUPPLY:
        active = having(_Status.ACTIVE)
    else:
        active = having(_Status.ACTIVE, ends_at > now - grace)
        ended += having(_Status.ACTIVE, ends_at >= start - grace, ends_at <= now - grace)
    if kind is SubscriptionKind.MEMBERSHIP:
        # Found by plan, because every lapsed member has a Free record that never ends either.
        for_life = Subscription.plan_id.in_(paid_plans) & ends_at.is_(None)
        active += terms(for_life, Subscription.status == _Status.ACTIVE)
    paused = having(_Status.PAUSED)
    running = active + paused
    ended = [term for term in ended if term.starts_at < start]
    started_again = {term.customer_id for term in running if term.starts_at >= start} - {None}
    return Subscribers(
        kind,
        active=len(active),
        paused=len(paused),
        expiring=sum(1 for t in active if t.ends_at and t.ends_at <= now + EXPIRING_WITHIN),
        at_start=len(ended) + sum(term.starts_at < start for term in running),
        lost=sum(term.customer_id not in started_again for term in ended),
    )


def vouchers_owed() -> list[VouchersOwed]:
    """Each unspent voucher is worth its share of what its plan was bought for."""
    price = (Subscription.currency, Subscription.value, Subscription.vouchers_issued)
    query = (
        select(*price, func.count(Voucher.id))
        .join_from(Voucher, Subscription)
        .where(Voucher.status.in_(UNSPENT), Voucher.paused | (Voucher.expires_at >= lapse_line()))
        .group_by(*price)
    )
    counts: dict[str, int] = defaultdict(int)
    values: dict[str, Fraction] = defaultdict(Fraction)
    for currency, paid, issued, count in db.session.execute(query):
        counts[currency] += count
        values[currency] += Fraction(paid * count, issued or count)
    return [VouchersOwed(key, counts[key], round_half_up(values[key])) for key in sorted(counts)]
