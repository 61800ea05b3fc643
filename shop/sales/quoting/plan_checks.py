"""What to make sure of before taking money for a plan."""

from collections.abc import Sequence

from flask_babel import gettext as _

from shop.accounts.models import User
from shop.catalog.kitchens import Zone
from shop.core.errors import Refusal
from shop.core.scope import every, first
from shop.orders.models import Order, OrderKind
from shop.orders.status import OrderStatus
from shop.plans.models import Plan, PlanKind
from shop.sales.quoting.preview import Preview
from shop.shops.places import Destination, closest, missing_part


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
    same = (seen.quote.total, seen.provider and seen.provider.key)
    plan_id = seen.plan and seen.plan.plan.id
    orders = every(
        Order, Order.customer_id == user.id, Order.plan_id == plan_id, Order.status.in_(waiting)
    )
    return next((each for each in orders if is_meals or (each.total, each.provider) == same), None)


def earlier_in_review(order: Order) -> Order | None:
    """Its buyer may take the wait for a failure, and be about to pay a second time."""
    theirs = (Order.customer_id == order.customer_id) & (Order.kind == order.kind)
    return first(Order, theirs, Order.id != order.id, Order.status == OrderStatus.IN_REVIEW)
