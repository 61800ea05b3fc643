"""A meal plan's calendar."""

from datetime import timedelta

from shop.subscriptions.models import Subscription
from shop.subscriptions.periods import Source, add_period
from shop.subscriptions.shop_days import after


def prolong(meals: Subscription, length: timedelta, source: Source) -> None:
    """Its end, and the expiry that its vouchers are to get, move on together."""
    if meals.plan and meals.ends_at and meals.vouchers_expire_at and length:
        meals.ends_at = add_period(meals, source, meals.plan, length, start=meals.ends_at).ends_at
        meals.vouchers_expire_at = after(meals.vouchers_expire_at, length)
