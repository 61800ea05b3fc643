"""The kitchen, day and window of a meal order, and whether vouchers can pay for it."""

from dataclasses import dataclass
from datetime import date, datetime

from flask_babel import gettext as _
from sqlalchemy import select

from shop.catalog.kitchens import Kitchen, MealWindow, Menu, orderable_days
from shop.core.db import db
from shop.core.errors import NotFound, Refusal
from shop.orders.models import Order
from shop.vouchers.rules import MOST_PER_ORDER
from shop.vouchers.wallet import spendable_count


class PastCutoff(Refusal):
    def __init__(self, cutoff_time: str) -> None:
        message = _(
            "Ordering for that meal closed at %(time)s. Choose another day or meal.",
            time=cutoff_time,
        )
        super().__init__(message, field="meal_window")


@dataclass(frozen=True, slots=True)
class MealSlot:
    kitchen: Kitchen
    menu: Menu
    day: date
    window: MealWindow
    # The customer's vouchers that are good for this window.
    balance: int

    @property
    def cutoff(self) -> datetime:
        return self.kitchen.cutoff(self.day, self.window)

    @property
    def cutoff_time(self) -> str:
        return f"{self.kitchen.cutoff_time(self.window):%H:%M}"

    @property
    def is_open(self) -> bool:
        return self.kitchen.is_open(self.day, self.window)

    @property
    def most_vouchers(self) -> int:
        usable = self.menu is Menu.MEAL and self.is_open
        return min(self.balance, MOST_PER_ORDER) if usable else 0

    def problem(self) -> Refusal | None:
        if self.kitchen.archived:
            return Refusal(_("%(name)s is not taking orders.", name=self.kitchen.name))
        if not self.is_open:
            return PastCutoff(self.cutoff_time)
        if self.day not in orderable_days():
            return Refusal(_("That day is too far ahead. Choose an earlier one."), field="meal_day")
        return None


def meal_slot(
    kitchen_id: int,
    menu: Menu,
    day: date | None,
    window: MealWindow | None,
    customer_id: int | None,
) -> MealSlot:
    """A chosen day and window stand even when closed. Only missing ones are filled in."""
    balances = (spendable_count(customer_id, each).scalar_subquery() for each in MealWindow)
    row = db.session.execute(select(Kitchen, *balances).where(Kitchen.id == kitchen_id)).first()
    if row is None:
        raise NotFound
    kitchen: Kitchen = row[0]
    next_day, next_window = kitchen.next_open_slot(window)
    window = window or next_window
    balance = dict(zip(MealWindow, row[1:], strict=True))[window]
    return MealSlot(kitchen, menu, day or next_day, window, balance)


def cutoff_of(order: Order) -> datetime | None:
    """When its kitchen stops taking changes. None for an order that is not a meal."""
    if order.kitchen and order.meal_day and order.meal_window:
        return order.kitchen.cutoff(order.meal_day, order.meal_window)
    return None
