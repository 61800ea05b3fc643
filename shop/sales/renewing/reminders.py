"""Telling a subscriber that their plan runs out, and what they can buy next."""

from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, exists, func, select
from sqlalchemy.orm import aliased

from shop.core import clock
from shop.core.db import db
from shop.orders.models import Order
from shop.orders.status import OPEN
from shop.plans.models import Plan
from shop.plans.offers import plans_on_sale
from shop.subscriptions.models import RUNNING, Subscription
from shop.subscriptions.notices import mail_subscriber
from shop.vouchers.models import Voucher
from shop.vouchers.wallet import is_spendable, spendable_count

NEAR_THE_END = timedelta(days=3)
# In days of the plan's own vouchers.
FEW_VOUCHERS = 2


def what_is_on_offer(subscription: Subscription) -> dict[str, Any]:
    """Facts for a notice: the plan to renew, or else the names of those that are still sold."""
    kind = subscription.plan.kind if subscription.plan else None
    plans = [plan for plan in plans_on_sale(kind) if plan.prices and not plan.is_free]
    if same := next((plan for plan in plans if plan.id == subscription.plan_id), None):
        return {"plan_uid": same.uid}
    return {"withdrawn": True, "on_offer": [plan.name for plan in plans]}


def is_renewed() -> ColumnElement[bool]:
    renewal = aliased(Subscription)
    return exists().where(renewal.follows_id == Subscription.id, renewal.status.in_(RUNNING))


def is_running_out() -> ColumnElement[bool]:
    """A meal plan whose holder has not been told, and has not seen to it already."""
    now = clock.now()
    left = select(func.count(Voucher.id)).where(is_spendable(Subscription.customer_id))
    a_day = select(Plan.vouchers_per_day).where(Plan.id == Subscription.plan_id).scalar_subquery()
    few_left = left.scalar_subquery() <= FEW_VOUCHERS * a_day
    begun = left.scalar_subquery() < Subscription.vouchers_issued
    ending = (Subscription.ends_at <= now + NEAR_THE_END) & (
        Subscription.starts_at <= now - timedelta(days=1)
    )
    being_paid = exists().where(
        Order.customer_id == Subscription.customer_id,
        Order.plan_id == Subscription.plan_id,
        Order.status.in_(OPEN),
    )
    unseen = Subscription.reminded_at.is_(None) & (Subscription.ends_at > now)
    return unseen & (ending | (few_left & begun)) & ~is_renewed() & ~being_paid


def remind_of_meal_plan(plan: Subscription) -> None:
    plan.reminded_at = clock.now()
    left = db.session.scalar(spendable_count(plan.customer_id))
    mail_subscriber(plan, "meal_plan_ending", left=left, **what_is_on_offer(plan))
