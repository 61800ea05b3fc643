"""What a meal plan gives besides vouchers. It lasts while the plan runs, or its vouchers do."""

from dataclasses import dataclass

from sqlalchemy import select, union

from shop.catalog.kitchens import Kitchen
from shop.core import clock
from shop.core.db import db
from shop.plans.models import Plan
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus
from shop.vouchers.models import Voucher
from shop.vouchers.wallet import is_spendable


@dataclass(frozen=True, slots=True)
class Benefits:
    plan_ids: frozenset[int] = frozenset()
    free_delivery: bool = False

    def admit_to(self, kitchen: Kitchen) -> bool:
        return not kitchen.plan_ids or not self.plan_ids.isdisjoint(kitchen.plan_ids)

    def fee_at(self, kitchen: Kitchen) -> int:
        return 0 if self.free_delivery else kitchen.delivery_fee


def benefits_at(customer_id: int | None, *kitchens: Kitchen) -> Benefits:
    """Free delivery that was sold stays. Where the shop adds it, it reaches everyone at once."""
    if customer_id is None or not any(each.delivery_fee or each.plan_ids for each in kitchens):
        return Benefits()
    running = select(Subscription.id).where(
        Subscription.customer_id == customer_id,
        Subscription.kind == SubscriptionKind.MEAL,
        Subscription.status == SubscriptionStatus.ACTIVE,
        Subscription.ends_at > clock.now(),
    )
    with_vouchers = select(Voucher.subscription_id).where(is_spendable(customer_id))
    held = db.session.execute(
        select(Plan.id, Plan.free_delivery, Subscription.plan)
        .join_from(Subscription, Plan)
        .where(Subscription.id.in_(union(running, with_vouchers)))
    ).all()
    return Benefits(
        frozenset(plan_id for plan_id, _now, _sold in held),
        any(now or (sold and sold.free_delivery) for _id, now, sold in held),
    )
