"""What a kitchen has to cook and deliver for one meal."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from sqlalchemy import select
from sqlalchemy.orm import selectinload

from shop.catalog.kitchens import Kitchen, MealWindow
from shop.core.db import db
from shop.orders.models import Order
from shop.orders.status import Fulfilment, OrderStatus
from shop.payments.providers import CASH


@dataclass(frozen=True)
class KitchenList:
    deliveries: list[Order]
    # Placed, but the payment is still to come or to be checked.
    unconfirmed: list[Order]

    @property
    def dishes(self) -> list[tuple[str, int]]:
        counts: Counter[str] = Counter()
        for order in self.deliveries:
            for line in order.goods:
                counts[" · ".join(filter(None, (line.title, line.label)))] += int(line.to_send)
        return (+counts).most_common()


def kitchen_list(kitchen: Kitchen, day: date, window: MealWindow) -> KitchenList:
    query = select(Order).where(
        Order.kitchen_id == kitchen.id,
        Order.meal_day == day,
        Order.meal_window == window,
        Order.holding,
        Order.fulfilment == Fulfilment.TO_SEND,
    )
    orders = db.session.scalars(query.options(selectinload(Order.lines)).order_by(Order.id)).all()
    deliveries = [
        order for order in orders if order.status is OrderStatus.PAID or order.provider == CASH.key
    ]
    return KitchenList(deliveries, [order for order in orders if order not in deliveries])
