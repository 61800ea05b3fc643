"""The worker's part in meals: booking standing orders, and clearing days that were closed.

As in `due_work.py`, each batch is chosen and finished under the shop's lock, so runs can overlap.
"""

import logging
from datetime import date, timedelta

from flask_babel import gettext as _
from sqlalchemy import ColumnElement, select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import joinedload

from shop.catalog.kitchens import Kitchen, MealWindow, orderable_days
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.core.turns import turn
from shop.sales.renewing.meal_booking import Cause, NotBooked, Sitting, note_miss, report_meal
from shop.sales.renewing.meal_changes import is_due
from shop.sales.undoing.closing import cancel_closed_meals
from shop.subscriptions.standing import (
    DayState,
    MealDay,
    StandingOrder,
    has_meal_day,
    meal_day,
    stands_for,
)

# Small, since a checkout waits for a whole batch.
BATCH = 15

log = logging.getLogger(__name__)


def book_standing_orders() -> int:
    """The earliest cutoff first, so that a customer's last voucher buys their next meal."""
    days = orderable_days()
    meals = [
        (kitchen, day, window)
        for kitchen in every(Kitchen)
        for day in (days[0] - timedelta(days=1), *days)
        for window in MealWindow
        if is_due(kitchen, day, window)
    ]
    meals.sort(key=lambda meal: meal[0].cutoff(meal[1], meal[2]))
    return sum(_book_all(*meal) for meal in meals)


def clear_closed_days() -> None:
    for kitchen in every(Kitchen):
        while cancel_closed_meals(kitchen):
            continue


def _waiting(kitchen: Kitchen, day: date, window: MealWindow) -> ColumnElement[bool]:
    """A meal that is past is not booked. It is only told of, if it was never tried."""
    standing = stands_for(kitchen.id, day, window)
    if not kitchen.is_open(day, window):
        return standing & ~has_meal_day(day) & (StandingOrder.since < kitchen.cutoff(day, window))
    is_settled = (MealDay.state != DayState.MISSED) | (MealDay.retry_at > clock.now())
    return standing & ~has_meal_day(day, is_settled)


def _book_all(kitchen: Kitchen, day: date, window: MealWindow) -> int:
    booked = after = 0
    while True:
        waiting = select(StandingOrder.id).where(
            _waiting(kitchen, day, window), StandingOrder.id > after
        )
        if not (ids := db.session.scalars(waiting.order_by(StandingOrder.id).limit(BATCH)).all()):
            return booked
        booked, after = booked + _book(kitchen, day, window, list(ids)), ids[-1]


def _book(kitchen: Kitchen, day: date, window: MealWindow, ids: list[int]) -> int:
    """One standing order that fails does not hold up the others."""
    try:
        with turn():
            sitting, batch = (
                Sitting(kitchen, day, window),
                _still_waiting(kitchen, day, window, ids),
            )
            if batch and kitchen.cooks(day, window) and not kitchen.is_open(day, window):
                report_meal(kitchen, day, window, "closed before some standing orders were booked")
            return sum(sitting.book_or_tell(standing) for standing in batch)
    except OperationalError:
        raise
    except Exception as error:
        if len(ids) > 1:
            return sum(_book(kitchen, day, window, [each]) for each in ids)
        log.exception("Standing order %d could not be booked.", ids[0])
        reason = error.message if isinstance(error, Refusal) else _("Please contact the shop.")
    with turn():
        for standing in _still_waiting(kitchen, day, window, ids):
            row = meal_day(standing.customer_id, day, window)
            note_miss(standing, row, NotBooked(reason, Cause.THAT_DAY))
    return 0


def _still_waiting(
    kitchen: Kitchen, day: date, window: MealWindow, ids: list[int]
) -> list[StandingOrder]:
    chosen = select(StandingOrder).where(StandingOrder.id.in_(ids), _waiting(kitchen, day, window))
    loaded = chosen.order_by(StandingOrder.id).options(joinedload(StandingOrder.customer))
    return list(db.session.scalars(loaded))
