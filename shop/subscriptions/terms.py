"""How long a payment lasts. Pure rules."""

from datetime import UTC, datetime, timedelta, tzinfo
from fractions import Fraction

from shop.core.money import round_half_up

_SECOND = timedelta(seconds=1)
# Keeps a dear plan swapped for a nearly free one inside the calendar.
_LONGEST_CREDIT = timedelta(days=36_500)


def moved_by(moment: datetime, length: timedelta, zone: tzinfo) -> datetime:
    """By that zone's wall clock."""
    moved = (moment.astimezone(zone) + length).astimezone(UTC) if length else moment
    # An hour comes twice when the clocks go back.
    return max(moved, moment) if length > timedelta(0) else moved


def renewed_end(
    current_end: datetime | None, now: datetime, days: int, zone: tzinfo = UTC
) -> datetime:
    """A renewal adds to the later of now and the current end."""
    return moved_by(max(current_end or now, now), timedelta(days=days), zone)


def scaled(length: timedelta, rate: Fraction) -> timedelta:
    return min(round_half_up(length // _SECOND * rate), _LONGEST_CREDIT // _SECOND) * _SECOND


def unused_value(value: int, valued_from: datetime, ends_at: datetime, now: datetime) -> int:
    whole = (ends_at - valued_from) // _SECOND
    left = min(whole, max(0, (ends_at - now) // _SECOND))
    return round_half_up(Fraction(value * left, whole)) if whole > 0 else 0


def time_bought(value: int, *, price: int, days: int) -> timedelta:
    """How much of a plan at `price` per `days` that value buys."""
    seconds = round_half_up(Fraction(value * (timedelta(days=days) // _SECOND), price))
    return min(seconds, _LONGEST_CREDIT // _SECOND) * _SECOND
