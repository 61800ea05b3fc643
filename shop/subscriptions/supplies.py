"""A supply's calendar."""

from datetime import datetime, timedelta

from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription


def schedule_delivery(subscription: Subscription, at: datetime) -> None:
    subscription.ends_at = at
    subscription.notice_at = at - timedelta(days=current_shop().renewal_notice_days)
    subscription.problem = ""
