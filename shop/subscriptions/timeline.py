"""Lays a member's periods end to end, oldest first, as days of the plan that they chose last.

Each period remembers what is left of it in its own plan's days. A change of plan is therefore
reversed by laying them out again without the order that made it. A plan for life stands outside
the queue, which runs on beneath it.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

from shop.plans.models import PlanSnapshot
from shop.subscriptions.conversion import rate_into
from shop.subscriptions.models import Subscription
from shop.subscriptions.periods import NO_TIME, Period, Source
from shop.subscriptions.shop_days import after
from shop.subscriptions.terms import scaled

_CHOICES = (Source.ORDER, Source.GIVEN_PLAN)


@dataclass(frozen=True, slots=True)
class CarryOver:
    """What a change of plan makes of the time that is left."""

    # As time of the new plan.
    added: timedelta
    # No prices compare it with the new plan, so it runs first, as it is.
    kept: timedelta
    ends_at: datetime

    @property
    def days_added(self) -> int:
        return round(self.added / timedelta(days=1))


def carry_over(queue: list[Period], plan: PlanSnapshot, now: datetime) -> CarryOver:
    """What `lay_out` would do if that plan were paid for now. It changes nothing."""
    added = kept = NO_TIME
    for period in queue:
        length, converted = _length_in(plan, period, now)
        if converted or period.plan.plan_id == plan.plan_id:
            added += length
        else:
            kept += length
    return CarryOver(added, kept, after(now, added + kept + timedelta(days=plan.days or 0)))


def lay_out(queue: list[Period], now: datetime) -> None:
    """`queue` is every period that has time left and an end."""
    if not queue:
        return
    chosen = [period for period in queue if period.source in _CHOICES] or queue
    record = chosen[-1].home
    # The order that made the change set its rate, whatever later renewals cost.
    plan = next(period.plan for period in chosen if period.home is record)
    for period in queue:
        if period.subscription is not record:
            _move(period, record, plan, now)
    cursor = now
    # One that came to no days waits at the back, in case the change is taken back.
    for period in sorted(queue, key=lambda each: not each.length):
        if not (period.starts_at <= cursor == now):
            period.unused, period.length = period.left_at(now)
            period.run_from(cursor)
        cursor = period.ends_at or cursor


def plan_given_by(period: Period) -> int | None:
    return period.subscription.plan_id if period.converted else period.plan.plan_id


def _move(period: Period, record: Subscription, plan: PlanSnapshot, now: datetime) -> None:
    length, period.converted = _length_in(plan, period, now)
    period.subscription, period.unused, period.length = record, period.left_at(now)[0], length
    period.run_from(now)


def _length_in(plan: PlanSnapshot, period: Period, now: datetime) -> tuple[timedelta, bool]:
    """How long the rest of the period lasts under that plan, and whether it was converted."""
    unused = period.left_at(now)[0]
    rate = None if period.plan.plan_id == plan.plan_id else rate_into(period, plan)
    return (unused, False) if rate is None else (scaled(unused, rate), True)
