"""How long customers wait for their payments to be checked."""

from bisect import bisect_right
from dataclasses import dataclass
from math import ceil

from sqlalchemy import extract, select

from shop.core import clock
from shop.core.db import db
from shop.payments.models import Claim, ClaimStatus
from shop.reports.period import Period

_HOUR = 3600
_AGE_LIMITS = (_HOUR, 6 * _HOUR, 24 * _HOUR)
_AGE_NAMES = ("under_1_hour", "1_to_6_hours", "6_to_24_hours", "over_24_hours")


@dataclass(frozen=True, slots=True)
class Waiting:
    count: int
    oldest_seconds: int | None
    by_age: dict[str, int]


@dataclass(frozen=True, slots=True)
class Approvals:
    count: int
    median_seconds: int | None
    # Nine in ten took no longer than this.
    p90_seconds: int | None


def review_backlog() -> Waiting:
    now = clock.now()
    made = db.session.scalars(select(Claim.created_at).where(Claim.status == ClaimStatus.SUBMITTED))
    ages = [max(0, int((now - moment).total_seconds())) for moment in made]
    by_age = dict.fromkeys(_AGE_NAMES, 0)
    for age in ages:
        by_age[_AGE_NAMES[bisect_right(_AGE_LIMITS, age)]] += 1
    return Waiting(len(ages), max(ages, default=None), by_age)


def approvals(period: Period) -> Approvals:
    seconds = extract("epoch", Claim.reviewed_at) - extract("epoch", Claim.created_at)
    approved = select(seconds).where(
        Claim.status == ClaimStatus.VERIFIED, period.holds(Claim.reviewed_at)
    )
    waits = sorted(max(0, int(wait)) for wait in db.session.scalars(approved).all())
    if not waits:
        return Approvals(0, None, None)
    median = (waits[(len(waits) - 1) // 2] + waits[len(waits) // 2]) // 2
    return Approvals(len(waits), median, waits[ceil(len(waits) * 9 / 10) - 1])
