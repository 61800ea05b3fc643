"""Lengths of time by the shop's wall clock, on which a day stays a day when the clocks change."""

from datetime import datetime, timedelta

from shop.shops.current import current_shop
from shop.subscriptions.terms import moved_by


def after(moment: datetime, length: timedelta) -> datetime:
    return moved_by(moment, length, current_shop().zone)


def days_after(moment: datetime, days: int) -> datetime:
    return after(moment, timedelta(days=days))


def between(start: datetime, end: datetime) -> timedelta:
    """Never negative."""
    zone = current_shop().zone
    # Python subtracts two times of one zone by their wall clocks.
    return max(end.astimezone(zone) - start.astimezone(zone), timedelta(0))
