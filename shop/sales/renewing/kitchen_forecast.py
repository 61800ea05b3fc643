"""What a kitchen can expect to cook this week: what is ordered, and what standing orders add."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from sqlalchemy import func, select
from sqlalchemy.orm import joinedload

from shop.catalog.browsing import dishes_of
from shop.catalog.kitchens import Course, Kitchen, MealWindow, orderable_days
from shop.catalog.models import Product
from shop.core.db import db
from shop.core.scope import every
from shop.orders.models import Order, OrderLine
from shop.orders.status import OrderStatus
from shop.payments.providers import CASH
from shop.sales.fulfilling.kitchen_list import dish_name
from shop.sales.renewing.meal_booking import NotBooked, Sitting, dish_for
from shop.subscriptions.standing import DayState, MealDay, StandingOrder, stands_for
from shop.vouchers.wallet import purses_of


@dataclass(slots=True)
class Expected:
    """Main courses, by dish."""

    ordered: Counter[str] = field(default_factory=Counter)
    standing: Counter[str] = field(default_factory=Counter)
    unpaid: int = 0

    @property
    def dishes(self) -> Counter[str]:
        return self.ordered + self.standing


Forecast = dict[tuple[date, MealWindow], Expected]


def forecast(kitchen: Kitchen) -> Forecast:
    week = {(day, window): Expected() for day in orderable_days() for window in MealWindow}
    _add_orders(kitchen, week)
    _add_standing_orders(kitchen, week)
    return week


def not_booked(kitchen: Kitchen, day: date, window: MealWindow) -> list[tuple[StandingOrder, str]]:
    """Each standing order that this meal could not be booked for, and why."""
    its_day = (MealDay.customer_id == StandingOrder.customer_id) & (MealDay.window == window)
    missed = (
        select(StandingOrder, MealDay)
        .join(MealDay, its_day & (MealDay.day == day))
        .where(stands_for(kitchen.id, day, window), MealDay.state == DayState.MISSED)
        .options(joinedload(StandingOrder.customer))
    )
    sitting, rows = Sitting(kitchen, day, window), missed.order_by(StandingOrder.id)
    return [(each, sitting.why_missed(each, row)) for each, row in db.session.execute(rows).all()]


def _add_orders(kitchen: Kitchen, week: Forecast) -> None:
    days = orderable_days()
    grouping = (
        *(Order.meal_day, Order.meal_window, Order.status, Order.provider),
        *(OrderLine.title, OrderLine.label),
    )
    counted = (
        select(*grouping, func.sum(OrderLine.quantity), func.sum(OrderLine.cancelled))
        .join_from(Order, OrderLine)
        .join(Product, Product.id == OrderLine.product_id)
        .where(Order.kitchen_id == kitchen.id, Order.meal_day.between(days[0], days[-1]))
        .where(Order.holding, Product.course == Course.MAIN)
        .group_by(*grouping)
    )
    for day, window, status, provider, title, label, sold, cancelled in db.session.execute(counted):
        if day is None or window is None:
            continue
        if status is OrderStatus.PAID or provider == CASH.key:
            week[day, window].ordered[dish_name(title, label)] += int(sold - cancelled)
        else:
            week[day, window].unpaid += int(sold - cancelled)


def _add_standing_orders(kitchen: Kitchen, week: Forecast) -> None:
    """Only while their customers' vouchers last."""
    here = StandingOrder.kitchen_id == kitchen.id
    standing, dishes, days = every(StandingOrder, here), dishes_of(kitchen), orderable_days()
    purses = purses_of(select(StandingOrder.customer_id).where(here))
    rows = select(MealDay.customer_id, MealDay.day, MealDay.window)
    settled = set(
        map(tuple, db.session.execute(rows.where(MealDay.day.between(days[0], days[-1]))))
    )
    for (day, window), expected in week.items():
        for each in standing if kitchen.is_open(day, window) else ():
            purse = purses.get(each.customer_id)
            is_to_come = each.covers(day, window) and (each.customer_id, day, window) not in settled
            if is_to_come and purse and purse.has(window, each.count):
                with suppress(NotBooked):
                    dish = dish_for(each, dishes, day, window)
                    expected.standing[dish_name(dish.product.title, dish.label)] += each.count
                    purse.spend(window, each.count)
