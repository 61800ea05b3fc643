"""Closing a kitchen for some days, which cancels their meals."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from flask_babel import force_locale
from sqlalchemy import ColumnElement, false, func, or_, select
from sqlalchemy.orm import joinedload

from shop.accounts.models import User
from shop.audit import log as audit
from shop.catalog.kitchens import Closure, Kitchen, MealWindow, orderable_days
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.core.turns import turn
from shop.orders.models import Order
from shop.sales.fulfilling.kitchen_list import booked_at
from shop.sales.undoing.cancel import cancel_order
from shop.shops.current import current_shop
from shop.subscriptions.notices import mail_subscriber
from shop.subscriptions.standing import DayState, MealDay, StandingOrder, owe_again, retry_soon

LONGEST_CLOSURE = 90
MOST_CLOSURES = 100
# The worker cancels the rest, so that the page answers.
AT_ONCE = 200
_BATCH = 20
_KEPT_FOR = timedelta(days=7)
_LUNCH_IS_OUT = time(16)


def closure_of(first_day: date, last_day: date, window: MealWindow | None, reason: str) -> Closure:
    today = current_shop().today
    if not today <= first_day <= today + timedelta(days=730):
        raise Refusal("Choose a first day from today on, within two years.", field="first_day")
    if not 0 <= (last_day - first_day).days < LONGEST_CLOSURE:
        message = f"Choose a last day within {LONGEST_CLOSURE} days of the first."
        raise Refusal(message, field="last_day")
    return Closure(first_day, last_day, clock.now(), window, reason)


def orders_hit_by(kitchen: Kitchen, closure: Closure) -> int:
    hit = _unsent(kitchen, list(_meals_of(kitchen, closure)))
    return db.session.scalars(select(func.count(Order.id)).where(hit)).one()


def regulars_hit_by(kitchen: Kitchen, closure: Closure) -> list[User]:
    """Those who would still be booked a meal. A booked meal has its own notice."""
    meals = [meal for meal in _meals_of(kitchen, closure) if kitchen.cooks(*meal)]
    rows = select(MealDay.customer_id, MealDay.day, MealDay.window).where(
        MealDay.day.between(closure.first_day, closure.last_day), MealDay.state != DayState.MISSED
    )
    settled = set(map(tuple, db.session.execute(rows)))
    here = select(StandingOrder).where(StandingOrder.kitchen_id == kitchen.id)
    hit = {
        each.customer_id: each.customer
        for each in db.session.scalars(here.options(joinedload(StandingOrder.customer)))
        if any(each.covers(*meal) and (each.customer_id, *meal) not in settled for meal in meals)
    }
    return list(hit.values())


def close_kitchen(kitchen: Kitchen, closure: Closure, *, by: audit.Actor) -> None:
    with transaction():
        recent = [each for each in kitchen.closures if each.last_day >= _oldest_day()]
        if _span(closure) not in map(_span, recent):
            if len(recent) >= MOST_CLOSURES:
                raise Refusal(f"A kitchen can have {MOST_CLOSURES} closures ahead.")
            for customer in regulars_hit_by(kitchen, closure):
                _tell(customer, kitchen, closure)
            kitchen.closures = (*recent, closure)
            days = f"{closure.first_day} – {closure.last_day}"
            audit.record("kitchen.closed", kitchen.name, by=by, days=days, reason=closure.reason)
    cancel_closed_meals(kitchen, most=AT_ONCE)


@transaction()
def reopen_kitchen(
    kitchen: Kitchen, first_day: date, last_day: date, window: MealWindow | None, *, by: audit.Actor
) -> None:
    """Standing orders are booked again. Other customers have to order anew."""
    for closure in kitchen.closures:
        if _span(closure) == (first_day, last_day, window):
            kitchen.closures = tuple(each for each in kitchen.closures if each is not closure)
            regulars = regulars_hit_by(kitchen, closure)
            retry_soon(*(customer.id for customer in regulars))
            for customer in regulars:
                mail_subscriber(customer, "kitchen_reopened", kitchen=kitchen.name)
            audit.record("kitchen.reopened", kitchen.name, by=by, days=f"{first_day} – {last_day}")


def meals_on_closed_days(kitchen: Kitchen) -> ColumnElement[bool]:
    """A weekday that is newly closed spares the meals that are already being cooked."""
    weekly = [
        (day, window)
        for day in orderable_days()
        for window in MealWindow
        if day.weekday() in kitchen.closed_weekdays and kitchen.is_open(day, window)
    ]
    announced = [meal for closure in kitchen.closures for meal in _meals_of(kitchen, closure)]
    return _unsent(kitchen, weekly + announced)


def cancel_closed_meals(kitchen: Kitchen, *, most: int = _BATCH) -> int:
    done = 0
    while done < most and (kitchen.closures or kitchen.closed_weekdays):
        if not db.session.scalar(select(Order.id).where(meals_on_closed_days(kitchen)).limit(1)):
            break
        with turn():
            batch = select(Order.id).where(meals_on_closed_days(kitchen)).limit(_BATCH)
            for order in every(Order, Order.id.in_(db.session.scalars(batch).all())):
                _cancel(kitchen, order)
                done += 1
    return done


def _cancel(kitchen: Kitchen, order: Order) -> None:
    assert order.meal_day
    assert order.meal_window
    with force_locale(order.language or current_shop().language):
        reason = kitchen.why_closed(order.meal_day, order.meal_window)
    cancel_order(order, reason, by=None)
    owe_again(order, reason)


def _meals_of(kitchen: Kitchen, closure: Closure) -> Iterator[tuple[date, MealWindow]]:
    for ahead in range((closure.last_day - closure.first_day).days + 1):
        day = closure.first_day + timedelta(days=ahead)
        for window in MealWindow:
            if closure.covers(day, window) and closure.announced_at < _out_by(kitchen, day, window):
                yield day, window


def _out_by(kitchen: Kitchen, day: date, window: MealWindow) -> datetime:
    """After this a meal has been eaten, whether or not staff have marked it as delivered."""
    lunch, dinner = kitchen.lunch_until or _LUNCH_IS_OUT, kitchen.dinner_until or time.max
    out = clock.instant(day, lunch if window is MealWindow.LUNCH else dinner, current_shop().zone)
    return max(out, kitchen.cutoff(day, window))


def _unsent(kitchen: Kitchen, meals: list[tuple[date, MealWindow]]) -> ColumnElement[bool]:
    near = {meal for meal in meals if _oldest_day() <= meal[0] <= orderable_days()[-1]}
    booked = or_(false(), *(booked_at(kitchen, *meal) for meal in sorted(near)))
    return booked & Order.shipped_at.is_(None)


def _oldest_day() -> date:
    return current_shop().today - _KEPT_FOR


def _span(closure: Closure) -> tuple[date, date, MealWindow | None]:
    return closure.first_day, closure.last_day, closure.window


def _tell(customer: User, kitchen: Kitchen, closure: Closure) -> None:
    mail_subscriber(
        customer,
        "kitchen_closed",
        kitchen=kitchen.name,
        first_day=closure.first_day.isoformat(),
        last_day=closure.last_day.isoformat(),
        window=closure.window,
        reason=closure.reason,
    )
