"""A supply's calendar."""

from datetime import datetime

from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription
from shop.subscriptions.shop_days import days_after


def schedule_delivery(subscription: Subscription, at: datetime) -> None:
    subscription.ends_at = at
    subscription.notice_at = days_after(at, -current_shop().renewal_notice_days)
    subscription.problem = ""
