"""A supply's calendar, and the supplies that are live."""

from collections import Counter
from dataclasses import replace
from datetime import datetime

from sqlalchemy import select

from shop.core.db import db
from shop.shops.current import current_shop
from shop.subscriptions.models import RUNNING, Subscription, SubscriptionKind, Supply
from shop.subscriptions.shop_days import days_after


def schedule_delivery(subscription: Subscription, at: datetime) -> None:
    subscription.ends_at = at
    subscription.notice_at = days_after(at, -current_shop().renewal_notice_days)
    subscription.problem = ""


def skip_one(subscription: Subscription, days: int) -> None:
    if subscription.ends_at and (supply := subscription.supply):
        skipped = (*skips_to_undo(subscription), subscription.ends_at)
        subscription.supply = replace(supply, skipped=skipped)
        schedule_delivery(subscription, days_after(subscription.ends_at, days))


def skips_to_undo(subscription: Subscription) -> list[datetime]:
    """Those whose day has not passed."""
    shop, skipped = current_shop(), subscription.supply.skipped if subscription.supply else ()
    return [at for at in skipped if shop.day_of(at) >= shop.today]


def live_supplies() -> list[Supply]:
    live = (Subscription.kind == SubscriptionKind.SUPPLY) & Subscription.status.in_(RUNNING)
    return list(filter(None, db.session.scalars(select(Subscription.supply).where(live))))


def supplies_by_variant() -> Counter[int]:
    return Counter(key for each in live_supplies() for key in {i.variant_id for i in each.items})
