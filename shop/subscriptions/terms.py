"""How long a payment lasts. Pure rules."""

from datetime import datetime, timedelta
from fractions import Fraction

from shop.core.money import round_half_up

_SECOND = timedelta(seconds=1)
# Keeps a dear plan swapped for a nearly free one inside the calendar.
_LONGEST_CREDIT = timedelta(days=36_500)


def renewed_end(current_end: datetime | None, now: datetime, days: int) -> datetime:
    """A renewal adds to the later of now and the current end."""
    return max(current_end or now, now) + timedelta(days=days)


def unused_value(value: int, valued_from: datetime, ends_at: datetime, now: datetime) -> int:
    whole = (ends_at - valued_from) // _SECOND
    left = min(whole, max(0, (ends_at - now) // _SECOND))
    return round_half_up(Fraction(value * left, whole)) if whole > 0 else 0


def time_bought(value: int, *, price: int, days: int) -> timedelta:
    """How much of a plan at `price` per `days` that value buys."""
    seconds = round_half_up(Fraction(value * (timedelta(days=days) // _SECOND), price))
    return min(seconds, _LONGEST_CREDIT // _SECOND) * _SECOND
