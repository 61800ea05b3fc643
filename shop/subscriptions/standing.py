"""Standing orders, and what became of each of their days."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from enum import StrEnum

from sqlalchemy import (
    CheckConstraint,
    ColumnElement,
    ForeignKey,
    Index,
    UniqueConstraint,
    exists,
    update,
)
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.accounts.models import User
from shop.catalog.kitchens import WEEKDAYS, Kitchen, MealWindow
from shop.catalog.menus import Diet
from shop.catalog.models import Variant
from shop.core import clock
from shop.core.columns import CreatedAt, Document, Uid
from shop.core.contact import Address
from shop.core.db import db
from shop.core.scope import ShopRecord, every, first
from shop.orders.models import Order
from shop.shops.current import current_shop

# So early that the worker can be off for a day, and no meal is lost.
BOOKED_AHEAD = timedelta(hours=48)


class StandingOrder(ShopRecord):
    """A customer has at most one for each weekday's lunch, and one for its dinner."""

    __tablename__ = "standing_orders"
    __table_args__ = (
        CheckConstraint("weekday_bits BETWEEN 1 AND 127 AND count > 0", name="orders_something"),
        Index(None, "kitchen_id", "window", "id"),
    )

    uid: Mapped[Uid]
    customer_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    kitchen_id: Mapped[int] = mapped_column(ForeignKey("kitchens.id"))
    window: Mapped[MealWindow]
    # Monday is the lowest bit.
    weekday_bits: Mapped[int]
    # None is the day's meal.
    variant_id: Mapped[int | None] = mapped_column(ForeignKey("variants.id"))
    diet: Mapped[Diet]
    count: Mapped[int]
    address: Mapped[Address] = mapped_column(Document(Address))
    phone: Mapped[str]
    note: Mapped[str] = mapped_column(default="")
    # When it was last changed. It owes no meal that closed before then.
    since: Mapped[CreatedAt]
    # What its customer was last told had gone wrong, and when the failures began. A booking
    # clears both.
    told: Mapped[str] = mapped_column(default="")
    failing_since: Mapped[datetime | None]

    customer: Mapped[User] = relationship()
    kitchen: Mapped[Kitchen] = relationship()
    variant: Mapped[Variant | None] = relationship()

    @property
    def weekdays(self) -> list[int]:
        return [weekday for weekday in WEEKDAYS if self.weekday_bits >> weekday & 1]

    @property
    def is_stuck(self) -> bool:
        """What went wrong on one day alone is noted by its date."""
        return self.told.isalpha()

    def covers(self, day: date, window: MealWindow) -> bool:
        return window is self.window and day.weekday() in self.weekdays


class DayState(StrEnum):
    BOOKED = "booked"
    SKIPPED = "skipped"
    AWAY = "away"
    # It could not be booked, and is tried again until its cutoff.
    MISSED = "missed"


class MealDay(ShopRecord):
    """One customer's lunch or dinner. Being unique, it is what books a meal once."""

    __tablename__ = "meal_days"
    __table_args__ = (
        UniqueConstraint("customer_id", "day", "window"),
        Index(None, "shop_id", "day"),
    )

    customer_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    day: Mapped[date]
    window: Mapped[MealWindow]
    state: Mapped[DayState]
    order_id: Mapped[int | None] = mapped_column(ForeignKey("orders.id"), unique=True)
    # The dish that the customer swapped it for.
    variant_id: Mapped[int | None] = mapped_column(ForeignKey("variants.id"))
    problem: Mapped[str] = mapped_column(default="")
    retry_at: Mapped[datetime | None]
    # Orders of the customer's own that a skip cancelled, and that undoing it places again.
    skipped_ids: Mapped[tuple[int, ...]] = mapped_column(Document(tuple[int, ...]), default=())

    order: Mapped[Order | None] = relationship()

    @property
    def live_order(self) -> Order | None:
        return self.order if self.order_id and self.order and self.order.holding else None


def bits_of(weekdays: Iterable[int]) -> int:
    return sum(1 << weekday for weekday in set(weekdays))


def standing_orders_of(customer_id: int) -> list[StandingOrder]:
    return every(StandingOrder, StandingOrder.customer_id == customer_id)


def pattern_for(
    standing: list[StandingOrder], day: date, window: MealWindow
) -> StandingOrder | None:
    """The one for that meal, or else the one that an added meal takes after."""
    return min(
        standing,
        key=lambda each: (each.window is not window, day.weekday() not in each.weekdays),
        default=None,
    )


def stands_for(kitchen_id: int, day: date, window: MealWindow) -> ColumnElement[bool]:
    return (
        (StandingOrder.kitchen_id == kitchen_id)
        & (StandingOrder.window == window)
        & (StandingOrder.weekday_bits.bitwise_and(1 << day.weekday()) != 0)
    )


def has_meal_day(day: date, *conditions: ColumnElement[bool]) -> ColumnElement[bool]:
    """Of the standing order in the enclosing query."""
    return exists().where(
        MealDay.customer_id == StandingOrder.customer_id,
        MealDay.day == day,
        MealDay.window == StandingOrder.window,
        *conditions,
    )


def meal_day(customer_id: int, day: date, window: MealWindow) -> MealDay:
    """A new one is not in the session until it is given a state and added."""
    same = (MealDay.customer_id == customer_id, MealDay.day == day, MealDay.window == window)
    return first(MealDay, *same) or MealDay(
        customer_id=customer_id, day=day, window=window, skipped_ids=()
    )


def days_to_come(customer_id: int, *conditions: ColumnElement[bool]) -> list[MealDay]:
    theirs = (MealDay.customer_id == customer_id) & (MealDay.day >= current_shop().today)
    return every(MealDay, theirs, *conditions, order_by=MealDay.day)


def owe_again(order: Order, problem: str) -> None:
    """Its customer did not skip this meal, so it is booked again if that becomes possible."""
    if row := first(MealDay, MealDay.order_id == order.id):
        row.state, row.order, row.problem = DayState.MISSED, None, problem
        row.retry_at = clock.now()


def retry_soon(*customer_ids: int | None) -> None:
    """They have vouchers to spend again."""
    missed = update(MealDay).where(
        MealDay.customer_id.in_(customer_ids),
        MealDay.day >= current_shop().today,
        MealDay.state == DayState.MISSED,
    )
    db.session.execute(missed.values(retry_at=clock.now()))
