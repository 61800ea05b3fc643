"""When vouchers expire, and what cancelling their plan pays back. Pure rules."""

from calendar import monthrange
from datetime import datetime, time, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

from shop.core import clock
from shop.core.money import Money

MOST_PER_ORDER = 10
REFUNDABLE_USAGE = Fraction(1, 4)
EXPIRY_WARNING_DAYS = 7


def voucher_expiry(
    starts_at: datetime, ends_at: datetime, days: int | None, zone: ZoneInfo
) -> datetime:
    """The plan's own number of days, or else the end of the month in which the plan ends."""
    if days:
        last_day = starts_at.astimezone(zone).date() + timedelta(days=days)
    else:
        end = ends_at.astimezone(zone).date()
        last_day = end.replace(day=monthrange(end.year, end.month)[1])
    return clock.instant(last_day, time(23, 59, 59), zone)


def refund_for(paid: Money, *, used: int, issued: int) -> Money | None:
    """Each share used forfeits twice that share; past a quarter, nothing is refunded."""
    usage = Fraction(used, issued)
    return paid.times(1 - 2 * usage) if usage <= REFUNDABLE_USAGE else None
