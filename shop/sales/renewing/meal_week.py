"""What comes to one customer on each of the next seven days."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date

from flask_babel import gettext as _
from sqlalchemy import select
from sqlalchemy.orm import joinedload, selectinload

from shop.accounts.models import User
from shop.catalog.browsing import dishes_of
from shop.catalog.kitchens import Kitchen, MealWindow, orderable_days
from shop.catalog.menus import meals_of_the_day
from shop.catalog.models import Product, Variant
from shop.core.db import db
from shop.orders.models import Order
from shop.sales.quoting.meal_slot import OnlyForPlans
from shop.sales.renewing.meal_booking import NotBooked, NotCovered, NoVouchers, Sitting, dish_for
from shop.sales.renewing.meal_changes import Absence, absences_in, can_be_skipped
from shop.subscriptions.standing import (
    DayState,
    StandingOrder,
    days_to_come,
    pattern_for,
)
from shop.vouchers.benefits import benefits_at
from shop.vouchers.wallet import Purse, purses_of


@dataclass(slots=True)
class Meal:
    day: date
    window: MealWindow
    orders: list[Order] = field(default_factory=list)
    # The standing order that it comes by, or that an added meal would take after.
    pattern: StandingOrder | None = None
    # What is to be booked, when the time comes.
    planned: Variant | None = None
    left_out: DayState | None = None
    problem: str = ""
    swaps: list[Variant] = field(default_factory=list)
    can_skip: bool = False
    can_restore: bool = False
    can_add: bool = False

    @property
    def is_empty(self) -> bool:
        return not (self.orders or self.planned or self.left_out or self.problem)


@dataclass(frozen=True, slots=True)
class Week:
    standing: list[StandingOrder] = field(default_factory=list)
    days: dict[date, list[Meal]] = field(default_factory=dict)
    absences: list[Absence] = field(default_factory=list)


def week_of(customer: User, *, for_staff: bool = False) -> Week:
    return _Outlook(customer, for_staff).week()


class _Outlook:
    """Reads everything once, then goes through the week spending the vouchers that are left."""

    def __init__(self, customer: User, for_staff: bool) -> None:
        self.for_staff = for_staff
        theirs = select(StandingOrder).where(StandingOrder.customer_id == customer.id)
        loaded = theirs.order_by(StandingOrder.id).options(joinedload(StandingOrder.kitchen))
        self.standing = list(db.session.scalars(loaded))
        kitchens = {each.kitchen for each in self.standing}
        self.dishes: dict[Kitchen, list[Product]] = {each: dishes_of(each) for each in kitchens}
        self.benefits = benefits_at(customer.id, *kitchens)
        self.purse = purses_of([customer.id]).get(customer.id) or Purse(Counter())
        self.at_hand = Purse(self.purse.left.copy())
        self.rows = {(row.day, row.window): row for row in days_to_come(customer.id)}
        coming = select(Order).where(
            Order.customer_id == customer.id, Order.meal_day >= orderable_days()[0]
        )
        whole = coming.options(selectinload(Order.lines), joinedload(Order.kitchen))
        self.orders = list(db.session.scalars(whole.order_by(Order.id)))

    def week(self) -> Week:
        days = {day: [self._meal(day, window) for window in MealWindow] for day in orderable_days()}
        return Week(self.standing, days, absences_in(list(self.rows.values())))

    def _meal(self, day: date, window: MealWindow) -> Meal:
        then = [each for each in self.orders if (each.meal_day, each.meal_window) == (day, window)]
        pattern, row = pattern_for(self.standing, day, window), self.rows.get((day, window))
        meal = Meal(day, window, [order for order in then if order.holding], pattern)
        meal.can_skip = any(map(can_be_skipped, meal.orders))
        in_time = pattern is not None and pattern.kitchen.is_open(day, window)
        is_regular = pattern is not None and pattern.covers(day, window)
        if row and (order := row.live_order):
            if pattern and in_time and can_be_skipped(order):
                meal.swaps = self._besides(pattern, meal, order.goods[0].variant_id)
        elif row and row.state is DayState.MISSED:
            meal.problem, meal.can_restore = row.problem, in_time
            if pattern and self.for_staff:
                meal.problem = Sitting(pattern.kitchen, day, window).why_missed(pattern, row)
            meal.can_skip |= in_time
            if pattern and in_time and self.purse.has(window, pattern.count):
                meal.swaps = self._besides(pattern, meal, None)
        elif row and (is_regular or row.order_id or row.skipped_ids):
            meal.left_out = DayState.AWAY if row.state is DayState.AWAY else DayState.SKIPPED
            own = (each.kitchen for each in then if each.id in row.skipped_ids and each.kitchen)
            meal.can_restore = in_time or any(each.is_open(day, window) for each in own)
        elif pattern and in_time and is_regular:
            self._plan(pattern, meal)
        elif pattern and in_time and not meal.orders:
            cooks = pattern.kitchen.cooks(day, window) and not pattern.kitchen.archived
            is_away = row is not None and row.state is DayState.AWAY
            meal.can_add = cooks and not is_away and self.at_hand.has(window, pattern.count)
        return meal

    def _plan(self, pattern: StandingOrder, meal: Meal) -> None:
        kitchen, dish = pattern.kitchen, None
        try:
            dish = dish_for(pattern, self.dishes[kitchen], meal.day, meal.window)
        except NotBooked as failure:
            meal.problem = failure.message
        else:
            if meal_problem := self._cost_problem(pattern, meal.window):
                meal.problem = meal_problem
                meal.can_skip = True
                return
            self.purse.spend(meal.window, pattern.count)
        meal.planned, meal.can_skip = dish, meal.can_skip or kitchen.cooks(meal.day, meal.window)
        meal.swaps = self._besides(pattern, meal, dish.id if dish else None)

    def _cost_problem(self, pattern: StandingOrder, window: MealWindow) -> str:
        if not self.purse.has(window, pattern.count):
            return _("Your plan is paused.") if self.purse.paused else NoVouchers().message
        if not self.benefits.admit_to(pattern.kitchen):
            return OnlyForPlans(pattern.kitchen).message
        fee = self.benefits.fee_at(pattern.kitchen)
        return NotCovered(fee).message if fee else ""

    def _besides(self, pattern: StandingOrder, meal: Meal, variant_id: int | None) -> list[Variant]:
        kitchen = pattern.kitchen
        if kitchen.archived or not kitchen.cooks(meal.day, meal.window):
            return []
        on_offer = meals_of_the_day(
            kitchen, self.dishes[kitchen], meal.day, meal.window, pattern.diet, pattern.count
        )
        return [variant for variant in on_offer if variant.id != variant_id]
