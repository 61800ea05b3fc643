"""Which plans are on sale, and which of a plan's prices applies."""

from shop.core.db import db
from shop.core.scope import every, first
from shop.plans.models import FREE_PLAN_KEY, MANUAL_PRICE, Interval, Plan, PlanKind, PlanPrice


def plans_on_sale(kind: PlanKind | None = None) -> list[Plan]:
    of_kind = [Plan.kind == kind] if kind else []
    return every(Plan, ~Plan.archived, *of_kind, order_by=Plan.position)


def price_for(plan: Plan, interval: Interval, country: str, provider: str) -> PlanPrice | None:
    """The provider's own price before the manual one; the country's own before the general one.

    A meal plan has its own length, so the interval does not choose between its prices.
    """
    fitting = [
        price
        for price in plan.prices
        if (plan.kind is PlanKind.MEAL or price.interval is interval)
        and price.provider in (provider, MANUAL_PRICE)
        and price.country in (country, "")
    ]
    return max(fitting, key=lambda p: (p.provider == provider, p.country == country), default=None)


def free_plan() -> Plan:
    """Where a lapsed member lands. A shop that never made one gets an empty one."""
    plan = first(Plan, Plan.key == FREE_PLAN_KEY)
    if plan is None:
        plan = Plan(kind=PlanKind.MEMBERSHIP, key=FREE_PLAN_KEY, name="Free", archived=True)
        db.session.add(plan)
        db.session.flush()
    return plan
