"""The kitchen, day and window of a meal order, and whether vouchers can pay for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

from flask_babel import gettext as _
from sqlalchemy import select

from shop.catalog.kitchens import Course, Kitchen, MealWindow, Menu, meal_name, orderable_days
from shop.catalog.menus import serving_problem
from shop.core.db import db
from shop.core.errors import NotFound, Refusal
from shop.orders.models import Order
from shop.sales.quoting.kitchen_room import KitchenFull, room_at
from shop.sales.quoting.lines import Line
from shop.shops.phrases import translated
from shop.vouchers.benefits import Benefits, benefits_at
from shop.vouchers.rules import MOST_PER_ORDER
from shop.vouchers.wallet import spendable_count


class PastCutoff(Refusal):
    def __init__(self, cutoff_time: str) -> None:
        message = _(
            "Ordering for that meal closed at %(time)s. Choose another day or meal.",
            time=cutoff_time,
        )
        super().__init__(message, field="meal_window")


class OnlyForPlans(Refusal):
    def __init__(self, kitchen: Kitchen) -> None:
        super().__init__(
            _("%(name)s cooks only for some of our plans.", name=translated(kitchen.name))
        )


@dataclass(frozen=True, slots=True)
class MealSlot:
    kitchen: Kitchen
    menu: Menu
    day: date
    window: MealWindow
    # The customer's vouchers that are good for this window.
    balance: int
    benefits: Benefits = field(default_factory=Benefits)
    # How many more main courses the kitchen can make. None is any number.
    room: int | None = None

    @property
    def name(self) -> str:
        return meal_name(self.day, self.window)

    @property
    def delivery_fee(self) -> int:
        return self.benefits.fee_at(self.kitchen)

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
            return Refusal(_("%(name)s is not taking orders.", name=translated(self.kitchen.name)))
        if not self.benefits.admit_to(self.kitchen):
            return OnlyForPlans(self.kitchen)
        if closed := self.kitchen.why_closed(self.day, self.window):
            return Refusal(closed, field="meal_day")
        if not self.is_open:
            return PastCutoff(self.cutoff_time)
        if self.day not in orderable_days():
            return Refusal(_("That day is too far ahead. Choose an earlier one."), field="meal_day")
        return None

    def obstacles_to(self, lines: Sequence[Line]) -> Iterator[Refusal]:
        if problem := self.problem():
            yield problem
        for line in lines:
            if line.only_window not in (None, self.window):
                yield Refusal(
                    _("%(title)s is not served at that meal.", title=translated(line.title))
                )
            elif off := serving_problem(
                self.kitchen, line.item.product_id or 0, line.title, self.day
            ):
                yield off
        mains = sum(line.item.quantity for line in lines if line.course is Course.MAIN)
        if self.room is not None and mains > self.room:
            yield KitchenFull(self.kitchen, self.room)


def meal_slot(
    kitchen_id: int,
    menu: Menu,
    day: date | None,
    window: MealWindow | None,
    customer_id: int | None,
    *,
    place_kept: bool = False,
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
    day = day or next_day
    room = None if place_kept else room_at(kitchen, day, window)
    return MealSlot(kitchen, menu, day, window, balance, benefits_at(customer_id, kitchen), room)


def cutoff_of(order: Order) -> datetime | None:
    """When its kitchen stops taking changes. None for an order that is not a meal."""
    if order.kitchen and order.meal_day and order.meal_window:
        return order.kitchen.cutoff(order.meal_day, order.meal_window)
    return None
