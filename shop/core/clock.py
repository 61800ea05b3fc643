"""The one clock. Instants are UTC; days belong to a shop's time zone."""

from datetime import UTC, date, datetime, time, timedelta
from math import ceil
from zoneinfo import ZoneInfo


def now() -> datetime:
    return datetime.now(UTC)


def today(zone: ZoneInfo) -> date:
    return now().astimezone(zone).date()


def instant(day: date, at: time, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, at, zone).astimezone(UTC)


def start_of(day: date, zone: ZoneInfo) -> datetime:
    return instant(day, time.min, zone)


def days_until(moment: datetime, since: datetime | None = None) -> int:
    """A started day counts as a whole one; a past moment is zero days away."""
    return max(0, ceil((moment - (since or now())) / timedelta(days=1)))
