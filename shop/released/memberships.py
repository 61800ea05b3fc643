from datetime import datetime

from shop.core import clock
from shop.subscriptions.memberships import REMINDER_LEAD, follow_periods
from shop.subscriptions.models import Subscription
from shop.subscriptions.periods import Source, Standing, add_period, membership_periods
from shop.subscriptions.shop_days import between, days_after


def set_end(membership: Subscription, ends_at: datetime | None) -> None:
    """Periods past the new end are cut short, and time that they lack is recorded as a gift."""
    customer_id, now = membership.customer_id or 0, clock.now()
    reached = min(membership.ends_at or now, ends_at or now)
    for period in membership_periods(customer_id, ending_after=reached):
        if ends_at and (period.ends_at is None or period.starts_at >= ends_at):
            period.stop(Standing.ENDED, min(now, ends_at))
        elif ends_at and period.ends_at and period.ends_at > ends_at:
            unused, length = period.left_at(ends_at)
            period.unused, period.length = period.unused - unused, period.length - length
            period.ends_at = ends_at
    if membership.plan and ends_at != membership.ends_at:
        held = membership_periods(customer_id, ending_after=days_after(reached, -1))
        start = max((each.ends_at for each in held if each.ends_at), default=reached)
        if ends_at is None:
            add_period(membership, Source.GIVEN_PLAN, membership.plan, None, start=now)
        elif start < ends_at or not held:
            length = between(start, ends_at)
            add_period(membership, Source.GIVEN_DAYS, membership.plan, length, start=start)
    if membership.is_running:
        follow_periods(customer_id)
    membership.ends_at = ends_at
    membership.notice_at = ends_at and days_after(ends_at, -REMINDER_LEAD.days)
