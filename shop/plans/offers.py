"""Which plans are on sale, and which of a plan's prices applies."""

from sqlalchemy import bindparam, select
from sqlalchemy.orm import joinedload

from shop.core.db import db
from shop.core.scope import first, prepared
from shop.plans.models import FREE_PLAN_KEY, MANUAL_PRICE, Interval, Plan, PlanKind, PlanPrice

_ON_SALE = prepared(
    select(Plan)
    .where(~Plan.archived)
    .options(joinedload(Plan.prices))
    .order_by(Plan.position, Plan.id)
)
_ONE_ON_SALE = _ON_SALE.where(Plan.id == bindparam("id"))


def plans_on_sale(kind: PlanKind | None = None) -> list[Plan]:
    return [plan for plan in db.session.scalars(_ON_SALE).unique() if kind in (None, plan.kind)]


def plan_on_sale(plan_id: int) -> Plan | None:
    return db.session.scalars(_ONE_ON_SALE, {"id": plan_id}).unique().one_or_none()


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
