"""What a kitchen has to cook and deliver for one meal."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import selectinload

from shop.catalog.kitchens import Kitchen, MealWindow
from shop.core.db import db
from shop.core.text import fold
from shop.orders.models import Order
from shop.orders.status import Fulfilment, OrderStatus
from shop.payments.balance import balance_of
from shop.payments.providers import CASH


@dataclass(frozen=True)
class KitchenList:
    deliveries: list[Order]
    # Placed, but the payment is still to come or to be checked.
    unconfirmed: list[Order]
    # What the rider collects, by the order's id.
    cash: dict[int, int] = field(default_factory=dict)
    delivered: int = 0

    @property
    def areas(self) -> list[tuple[str, list[Order]]]:
        """By postcode, then by street, which is near enough to a rider's round."""
        in_turn = sorted(self.deliveries, key=_place_of)
        return [
            (area, list(orders)) for area, orders in groupby(in_turn, lambda o: _place_of(o)[0])
        ]

    @property
    def dishes(self) -> list[tuple[str, int]]:
        counts: Counter[str] = Counter()
        for order in self.deliveries:
            for line in order.goods:
                counts[dish_name(line.title, line.label)] += int(line.to_send)
        return (+counts).most_common()


def kitchen_list(kitchen: Kitchen, day: date, window: MealWindow) -> KitchenList:
    booked = booked_at(kitchen, day, window)
    query = select(Order).where(booked, Order.fulfilment == Fulfilment.TO_SEND)
    orders = db.session.scalars(query.options(selectinload(Order.lines)).order_by(Order.id)).all()
    deliveries = list(filter(_is_confirmed, orders))
    gone = select(func.count(Order.id)).where(booked, Order.fulfilment == Fulfilment.DELIVERED)
    return KitchenList(
        deliveries,
        [order for order in orders if not _is_confirmed(order)],
        {order.id: balance_of(order).due for order in deliveries if order.is_open},
        db.session.scalars(gone).one(),
    )


def booked_at(kitchen: Kitchen, day: date, window: MealWindow) -> ColumnElement[bool]:
    then = (Order.meal_day == day) & (Order.meal_window == window)
    return (Order.kitchen_id == kitchen.id) & then & Order.holding


def dish_name(title: str, label: str) -> str:
    return " · ".join(filter(None, (title, label)))


def _is_confirmed(order: Order) -> bool:
    return order.status is OrderStatus.PAID or order.provider == CASH.key


def _place_of(order: Order) -> tuple[str, str]:
    if (to := order.address) is None:
        return "", ""
    area = f"{to.postal_code.replace(' ', '').upper()} {to.city.title()}".strip()
    return area, fold(to.street).lstrip("0123456789/-,#. ")
