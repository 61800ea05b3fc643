"""What the plans page makes sure of before it takes money."""

from collections.abc import Mapping, Sequence

from flask_babel import gettext as _

from shop.accounts.models import User
from shop.catalog.kitchens import Zone
from shop.core.addresses import postcode_key
from shop.core.errors import Refusal
from shop.core.regions import find_region
from shop.core.scope import every
from shop.orders.models import Order, OrderKind
from shop.orders.status import OrderStatus
from shop.plans.models import Plan, PlanKind
from shop.sales.quoting.preview import Preview
from shop.shops.current import current_shop
from shop.shops.places import Destination, closest, missing_part


def where_meals_go(typed: Mapping[str, str], user: User | None) -> Destination:
    country = current_shop().country
    if user and user.addresses and "postal_code" not in typed and "region" not in typed:
        return Destination.of(user.addresses[0])
    region = find_region(country, typed.get("region", "")[:100])
    return Destination(country, region, postcode_key(typed.get("postal_code", "")[:20]))


def zone_problem(plan: Plan, zones: Sequence[Zone], to: Destination) -> Refusal | None:
    """Nobody should pay for meals that no kitchen will bring."""
    served = [zone for zone in zones if plan.serves(zone.id)]
    if plan.kind is not PlanKind.MEAL or not served or closest(served, to):
        return None
    if missing_part(served, to):
        return Refusal(_("Say where your meals go, so that we can check that we deliver there."))
    return Refusal(_("We do not deliver to that address."))


def order_left_open(user: User, seen: Preview) -> Order | None:
    """One that this would only repeat. A member may mean to buy a further term."""
    is_meals = seen.kind is OrderKind.MEAL_PLAN
    waiting = [OrderStatus.AWAITING_PAYMENT, *[OrderStatus.IN_REVIEW] * is_meals]
    plan_id, same = (
        seen.plan and seen.plan.plan.id,
        (seen.quote.total, seen.provider and seen.provider.key),
    )
    orders = every(
        Order, Order.customer_id == user.id, Order.plan_id == plan_id, Order.status.in_(waiting)
    )
    return next((each for each in orders if is_meals or (each.total, each.provider) == same), None)
