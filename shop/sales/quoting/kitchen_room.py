"""How many more main courses a kitchen can make for one meal."""

from datetime import date

from flask_babel import gettext as _
from flask_babel import ngettext
from sqlalchemy import func, select

from shop.catalog.kitchens import Course, Kitchen, MealWindow
from shop.catalog.models import Product
from shop.core.db import db
from shop.core.errors import Refusal
from shop.orders.models import Order, OrderLine
from shop.shops.phrases import translated
from shop.subscriptions.standing import StandingOrder, has_meal_day, stands_for


class KitchenFull(Refusal):
    def __init__(self, kitchen: Kitchen, room: int) -> None:
        if room > 0:
            message = ngettext(
                "%(name)s can make only %(num)d more for that meal.",
                "%(name)s can make only %(num)d more for that meal.",
                room,
                name=kitchen.name,
            )
        else:
            message = _("%(name)s is fully booked for that meal.", name=translated(kitchen.name))
        super().__init__(message)


def room_at(
    kitchen: Kitchen, day: date, window: MealWindow, *, for_standing: bool = False
) -> int | None:
    """None is any number. Places are kept for the standing orders that are still to be booked."""
    if kitchen.capacity is None:
        return None
    ordered, cancelled = db.session.execute(
        select(func.sum(OrderLine.quantity), func.sum(OrderLine.cancelled))
        .join_from(Order, OrderLine)
        .join(Product, Product.id == OrderLine.product_id)
        .where(Order.kitchen_id == kitchen.id, Order.meal_day == day, Order.meal_window == window)
        .where(Order.holding, Product.course == Course.MAIN)
    ).one()
    waiting = select(func.sum(StandingOrder.count)).where(
        stands_for(kitchen.id, day, window), ~has_meal_day(day)
    )
    kept = 0 if for_standing else db.session.scalar(waiting) or 0
    return max(0, kitchen.capacity - int((ordered or 0) - (cancelled or 0)) - kept)


def require_room_for_meal(order: Order) -> None:
    """For one that gave its place up, and wants it again."""
    kitchen, day, window = order.kitchen, order.meal_day, order.meal_window
    if not (kitchen and day and window):
        return
    if closed := kitchen.why_closed(day, window):
        raise Refusal(closed)
    if (room := room_at(kitchen, day, window)) is not None:
        dishes = Product.id.in_(line.product_id for line in order.goods)
        mains = set(
            db.session.scalars(select(Product.id).where(dishes, Product.course == Course.MAIN))
        )
        if sum(line.to_send for line in order.goods if line.product_id in mains) > room:
            raise KitchenFull(kitchen, room)
