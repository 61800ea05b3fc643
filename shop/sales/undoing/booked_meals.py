"""The meals that a plan's vouchers have booked, and that are still to come."""

from collections.abc import Collection, Iterable

from sqlalchemy import func, select
from sqlalchemy.orm import selectinload

from shop.audit.log import Actor
from shop.core.db import db
from shop.orders.models import Order, Origin
from shop.sales.settling.withdrawal import withdraw_order
from shop.sales.undoing.cancel import cancel_order, customer_may_cancel
from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription
from shop.subscriptions.standing import owe_again
from shop.vouchers.models import Voucher


def booked_meals(plans: Collection[Subscription]) -> list[Order]:
    """Those that their customer can still cancel."""
    own = Voucher.subscription_id.in_(plan.id for plan in plans) & ~Voucher.given
    coming = select(Order).where(
        Order.id.in_(select(Voucher.order_id).where(own)), Order.meal_day >= current_shop().today
    )
    in_turn = coming.order_by(Order.meal_day, Order.meal_window.desc(), Order.id)
    orders = db.session.scalars(in_turn.options(selectinload(Order.lines)))
    return [order for order in orders if customer_may_cancel(order)]


def vouchers_in(meals: Collection[Order], plan: Subscription) -> int:
    spent = Voucher.order_id.in_(order.id for order in meals) & ~Voucher.given
    counted = select(func.count(Voucher.id)).where(spent, Voucher.subscription_id == plan.id)
    return db.session.scalars(counted).one()


def meals_to_give_up(plans: Collection[Subscription], cancel_meals: bool | None) -> list[Order]:
    """A customer who was not asked keeps the meals that they ordered themselves."""
    meals = [] if cancel_meals is False else booked_meals(plans)
    return [order for order in meals if cancel_meals or order.origin is Origin.STANDING]


def give_up(meals: Iterable[Order], reason: str, *, by: Actor) -> None:
    for order in meals:
        if order.total:
            cancel_order(order, reason, by=by)
        else:
            withdraw_order(order, reason, by=by)
            owe_again(order, reason)
