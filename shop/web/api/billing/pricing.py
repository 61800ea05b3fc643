from shop.core.scope import first
from shop.payments.providers import is_resold
from shop.plans.models import Interval, Plan, PlanKind
from shop.plans.offers import plans_on_sale, price_for
from shop.shops.current import current_shop
from shop.web.api.billing.shapes import Price, PricedPlan, PriceFilter
from shop.web.api.callers import Who
from shop.web.api.dialects import BILLING, ApiError
from shop.web.api.routes import Api
from shop.web.api.shapes import as_number, uid_in, uuid_of

api = Api("pricing", BILLING)


@api.route("GET", "/pricing", Who.ANYONE)
def paddle_pricing(query: PriceFilter) -> list[PricedPlan]:
    """List the plans with their Paddle prices"""
    return [_priced(plan, query, only_resold=True) for plan in plans_on_sale(PlanKind.MEMBERSHIP)]


@api.route("GET", "/pricing/all", Who.ANYONE)
def all_pricing(query: PriceFilter) -> list[PricedPlan]:
    """List the plans with all their prices"""
    return [_priced(plan, query) for plan in plans_on_sale(PlanKind.MEMBERSHIP)]


@api.route("GET", "/pricing/all/<plan_id>", Who.ANYONE)
def plan_pricing(plan_id: str, query: PriceFilter) -> PricedPlan:
    """Get one plan with all its prices"""
    return _priced(membership_plan(plan_id), query)


def membership_plan(uuid: str) -> Plan:
    plan = first(Plan, Plan.uid == uid_in(uuid), Plan.kind == PlanKind.MEMBERSHIP, ~Plan.archived)
    if plan is None:
        raise ApiError(404, "Plan not found")
    return plan


def _priced(plan: Plan, wanted: PriceFilter, *, only_resold: bool = False) -> PricedPlan:
    country = wanted.country_code or current_shop().country
    prices: dict[str, list[Price]] = {}
    for interval in [wanted.interval] if wanted.interval else list(Interval):
        for price in plan.prices:
            applies = price is price_for(plan, interval, country, price.provider)
            if applies and (is_resold(price.provider) or not only_resold):
                written = Price(
                    id=uuid_of(price.uid),
                    provider=price.provider,
                    currency=price.currency,
                    amount=as_number(price.amount, price.currency),
                    paddle_price_id=price.paddle_price_id,
                )
                prices.setdefault(interval.value, []).append(written)
    return PricedPlan(
        id=uuid_of(plan.uid),
        name=plan.name,
        plan_key=plan.key,
        display_features=plan.description or ", ".join(plan.highlights),
        features=plan.features,
        is_paddle_enabled=any(is_resold(price.provider) for price in plan.prices),
        prices=prices,
    )
