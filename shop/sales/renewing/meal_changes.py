"""Skipping, swapping and adding single meals, and being away. Each can be pressed twice."""

from dataclasses import dataclass
from datetime import date, timedelta

from flask_babel import force_locale
from flask_babel import gettext as _

from shop.accounts.models import User
from shop.audit import log as audit
from shop.carts.selection import Selection
from shop.catalog.kitchens import Kitchen, MealWindow, meal_name, orderable_days
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.orders.models import Order, Origin
from shop.sales.placing.place import place
from shop.sales.quoting.buyer import Buyer
from shop.sales.renewing.meal_booking import NotBooked, NotCovered, Sitting, language_of, note_miss
from shop.sales.settling.withdrawal import withdraw_order
from shop.sales.undoing.cancel import customer_may_cancel
from shop.shops.current import current_shop
from shop.subscriptions.standing import (
    BOOKED_AHEAD,
    DayState,
    MealDay,
    StandingOrder,
    days_to_come,
    meal_day,
    pattern_for,
    standing_orders_of,
)

LONGEST_ABSENCE = 180
FURTHEST_ABSENCE = 366


class TooLate(Refusal):
    def __init__(self) -> None:
        super().__init__(_("It is too late to change that meal. Please contact the shop."))


@dataclass(frozen=True, slots=True)
class Absence:
    first_day: date
    last_day: date


def can_be_skipped(order: Order) -> bool:
    """One that money was paid for is cancelled on its own page, which shows the refund."""
    return not order.total and customer_may_cancel(order)


@transaction()
def skip_meal(customer: User, day: date, window: MealWindow, *, by: audit.Actor) -> None:
    _require_this_week(day)
    row = meal_day(customer.id, day, window)
    orders = [order for order in _orders(customer, day, day) if order.meal_window is window]
    if row.state in (DayState.SKIPPED, DayState.AWAY) and not orders:
        return
    pattern = pattern_for(standing_orders_of(customer.id), day, window)
    to_come = pattern and not row.live_order and pattern.kitchen.is_open(day, window)
    if not (to_come or any(map(can_be_skipped, orders))):
        raise TooLate
    _leave_out(row, orders, DayState.SKIPPED, by)
    _log(customer, "meal.skipped", meal_name(day, window), by)


@transaction()
def restore_meal(customer: User, day: date, window: MealWindow, *, by: audit.Actor) -> None:
    """Undoes a skip, or tries again what could not be booked."""
    _require_this_week(day)
    row = meal_day(customer.id, day, window)
    if row.state is None or row.live_order:
        return
    pattern = pattern_for(standing_orders_of(customer.id), day, window)
    had_own = _place_again(row)
    was_added = row.order_id or row.state is DayState.MISSED
    if pattern and (pattern.covers(day, window) or was_added):
        if not pattern.kitchen.is_open(day, window):
            raise TooLate
        if was_added or row.variant_id or is_due(pattern.kitchen, day, window):
            _book_now(pattern, row)
        else:
            db.session.delete(row)
    elif had_own or row.order_id is None:
        db.session.delete(row)
    else:
        raise Refusal(_("Set up your regular meals first."))
    _log(customer, "meal.restored", meal_name(day, window), by)


@transaction()
def choose_meal(
    customer: User, day: date, window: MealWindow, variant_id: int | None, *, by: audit.Actor
) -> None:
    """Swaps a meal's dish, or adds a meal. Either is booked at once, or nothing changes."""
    _require_this_week(day)
    if (pattern := pattern_for(standing_orders_of(customer.id), day, window)) is None:
        raise Refusal(_("Set up your regular meals first."))
    row = meal_day(customer.id, day, window)
    if order := row.live_order:
        if variant_id in (None, *(line.variant_id for line in order.goods)):
            return
        if not can_be_skipped(order):
            raise TooLate
        withdraw_order(order, _("Swapped for another dish"), by=by)
    row.variant_id = variant_id
    _book_now(pattern, row)
    _log(customer, "meal.swapped" if variant_id else "meal.added", meal_name(day, window), by)


@transaction()
def go_away(customer: User, first_day: date, last_day: date, *, by: audit.Actor) -> list[Order]:
    """Gives the orders that still come: those past their cutoff, and those that cost money."""
    today = current_shop().today
    if not today <= first_day <= today + timedelta(days=FURTHEST_ABSENCE):
        raise Refusal(_("Choose a first day from today on, within a year."), field="first_day")
    if not 0 <= (length := (last_day - first_day).days) < LONGEST_ABSENCE:
        message = _("Choose a last day within %(days)d days of the first.", days=LONGEST_ABSENCE)
        raise Refusal(message, field="last_day")
    orders = _orders(customer, first_day, last_day)
    rows = {(row.day, row.window): row for row in days_to_come(customer.id)}
    for day in (first_day + timedelta(days=ahead) for ahead in range(length + 1)):
        for window in MealWindow:
            row = rows.get((day, window)) or MealDay(
                customer_id=customer.id, day=day, window=window, skipped_ids=()
            )
            then = [each for each in orders if (each.meal_day, each.meal_window) == (day, window)]
            _leave_out(row, then, DayState.AWAY, by)
    _log(customer, "meals.away", f"{first_day} – {last_day}", by)
    return [order for order in orders if order.holding]


@transaction()
def come_back(customer: User, first_day: date, last_day: date, *, by: audit.Actor) -> None:
    """The regular meals return. Any other stays skipped, and can be brought back by itself."""
    standing = standing_orders_of(customer.id)
    away = (MealDay.state == DayState.AWAY) & MealDay.day.between(first_day, last_day)
    for row in days_to_come(customer.id, away):
        is_regular = any(each.covers(row.day, row.window) for each in standing)
        if not is_regular and (row.skipped_ids or row.order_id):
            row.state = DayState.SKIPPED
        else:
            db.session.delete(row)
    book_what_is_due(customer)
    _log(customer, "meals.back", f"{first_day} – {last_day}", by)


def absences_in(rows: list[MealDay]) -> list[Absence]:
    absences: list[Absence] = []
    for day in sorted({row.day for row in rows if row.state is DayState.AWAY}):
        if absences and (day - absences[-1].last_day).days == 1:
            absences[-1] = Absence(absences[-1].first_day, day)
        else:
            absences.append(Absence(day, day))
    return absences


def is_due(kitchen: Kitchen, day: date, window: MealWindow) -> bool:
    return kitchen.cutoff(day, window) - BOOKED_AHEAD <= clock.now()


def book_what_is_due(customer: User) -> None:
    """What the worker would do within a minute, so that the customer sees it now."""
    standing = standing_orders_of(customer.id)
    for day in orderable_days():
        for window in MealWindow:
            for each in standing:
                kitchen = each.kitchen
                if (
                    each.covers(day, window)
                    and kitchen.is_open(day, window)
                    and is_due(kitchen, day, window)
                    and (row := meal_day(customer.id, day, window)).state is None
                ):
                    _book_or_note(each, row)


def _book_or_note(standing: StandingOrder, row: MealDay) -> None:
    """In the customer's language, also when staff act for them."""
    with force_locale(language_of(standing)):
        try:
            Sitting(standing.kitchen, row.day, row.window).book(standing, row)
        except NotBooked as failure:
            standing.failing_since = None
            note_miss(standing, row, failure)


def _book_now(pattern: StandingOrder, row: MealDay) -> None:
    if not pattern.kitchen.is_open(row.day, row.window):
        raise TooLate
    Sitting(pattern.kitchen, row.day, row.window).book(pattern, row)


def _leave_out(row: MealDay, orders: list[Order], state: DayState, by: audit.Actor) -> None:
    for order in filter(can_be_skipped, orders):
        withdraw_order(order, _("Skipped"), by=by)
        if order.origin is not Origin.STANDING:
            row.skipped_ids = (*row.skipped_ids, order.id)
    if not row.live_order:
        row.state, row.problem, row.retry_at = state, "", None
    db.session.add(row)


def _place_again(row: MealDay) -> bool:
    skipped = every(Order, Order.id.in_(row.skipped_ids))
    for old in skipped:
        selection = Selection(meal_day=row.day, meal_window=row.window, vouchers=old.vouchers)
        for line in old.goods:
            selection = selection.plus(
                line.product_id or 0, line.variant_id or 0, int(line.quantity)
            )
        buyer = Buyer(old.customer_id, old.email, old.name, old.phone, old.address, old.note)
        if charge := place(selection, buyer, origin=old.origin).total:
            raise Refusal(NotCovered(charge).message)
    row.skipped_ids = ()
    return bool(skipped)


def _orders(customer: User, first_day: date, last_day: date) -> list[Order]:
    theirs = (Order.customer_id == customer.id) & Order.meal_day.between(first_day, last_day)
    return every(Order, theirs, Order.holding, order_by=Order.meal_day)


def _require_this_week(day: date) -> None:
    days = orderable_days()
    if day < days[0]:
        raise TooLate
    if day > days[-1]:
        raise Refusal(_("That day is too far ahead. Choose an earlier one."))


def _log(customer: User, action: str, subject: str, by: audit.Actor) -> None:
    audit.record(action, subject, by=by, customer=customer.uid)
