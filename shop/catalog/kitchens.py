"""Delivery zones and kitchens: when they cook, what they serve and when they stop taking orders.

Every meal's price needs its kitchen's closures and servings, so they are stored on its row.
"""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import StrEnum

from flask_babel import gettext as _
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.core import clock
from shop.core.columns import Document, Minor, Uid
from shop.core.scope import ShopRecord, every
from shop.shops.current import current_shop
from shop.shops.formats import format_day
from shop.shops.phrases import translated

DAYS_AHEAD = 7
WEEKDAYS = range(7)
LUNCH_IS_OVER = time(16)
_A_MONDAY = date(2024, 1, 1)


class Menu(StrEnum):
    MEAL = "meal"
    ON_DEMAND = "on_demand"


class Course(StrEnum):
    MAIN = "main"
    ADD_ON = "add_on"


class MealWindow(StrEnum):
    LUNCH = "lunch"
    DINNER = "dinner"


@dataclass(frozen=True, slots=True)
class Closure:
    """A holiday, or a day on which something went wrong."""

    first_day: date
    last_day: date
    announced_at: datetime
    # None is both meals.
    window: MealWindow | None = None
    reason: str = ""

    def covers(self, day: date, window: MealWindow) -> bool:
        return self.first_day <= day <= self.last_day and self.window in (None, window)


@dataclass(frozen=True, slots=True)
class Serving:
    """When a dish is on the menu. With no weekdays and no dates, that is every day."""

    product_id: int
    # None is not marked either way.
    veg: bool | None = None
    weekdays: tuple[int, ...] = ()
    dates: tuple[date, ...] = ()
    sold_out_on: date | None = None

    def is_on(self, day: date) -> bool:
        daily = not (self.weekdays or self.dates)
        return daily or day.weekday() in self.weekdays or day in self.dates


class Zone(ShopRecord):
    __tablename__ = "zones"

    uid: Mapped[Uid]
    name: Mapped[str]
    # With neither, any address is taken to lie in it.
    regions: Mapped[tuple[str, ...]] = mapped_column(Document(tuple[str, ...]), default=())
    postcodes: Mapped[tuple[str, ...]] = mapped_column(Document(tuple[str, ...]), default=())


class Kitchen(ShopRecord):
    __tablename__ = "kitchens"

    uid: Mapped[Uid]
    name: Mapped[str]
    description: Mapped[str] = mapped_column(default="")
    zone_id: Mapped[int] = mapped_column(ForeignKey("zones.id"))
    lunch_cutoff: Mapped[time] = mapped_column(default=time(11))
    dinner_cutoff: Mapped[time] = mapped_column(default=time(21))
    delivery_fee: Mapped[Minor] = mapped_column(default=0)
    archived: Mapped[bool] = mapped_column(default=False)
    lunch_from: Mapped[time | None]
    lunch_until: Mapped[time | None]
    dinner_from: Mapped[time | None]
    dinner_until: Mapped[time | None]
    # Main courses at one lunch or dinner. None is any number.
    capacity: Mapped[int | None]
    # Monday is 0.
    closed_weekdays: Mapped[tuple[int, ...]] = mapped_column(
        Document(tuple[int, ...]), default=(), server_default="[]"
    )
    closures: Mapped[tuple[Closure, ...]] = mapped_column(
        Document(tuple[Closure, ...]), default=(), server_default="[]"
    )
    servings: Mapped[tuple[Serving, ...]] = mapped_column(
        Document(tuple[Serving, ...]), default=(), server_default="[]"
    )
    # With any, it cooks only for those who hold one of these plans.
    plan_ids: Mapped[tuple[int, ...]] = mapped_column(
        Document(tuple[int, ...]), default=(), server_default="[]"
    )

    zone: Mapped[Zone] = relationship(lazy="joined", innerjoin=True)

    def cutoff_time(self, window: MealWindow) -> time:
        return self.lunch_cutoff if window is MealWindow.LUNCH else self.dinner_cutoff

    def cutoff(self, day: date, window: MealWindow) -> datetime:
        return clock.instant(day, self.cutoff_time(window), current_shop().zone)

    def is_open(self, day: date, window: MealWindow) -> bool:
        return clock.now() < self.cutoff(day, window)

    def next_open_slot(self, only: MealWindow | None = None) -> tuple[date, MealWindow]:
        slots = ((day, w) for day in orderable_days() for w in MealWindow if only in (None, w))
        in_time = [slot for slot in slots if self.is_open(*slot)]
        return next((slot for slot in in_time if self.cooks(*slot)), in_time[0])

    def closure_on(self, day: date, window: MealWindow) -> Closure | None:
        return next((each for each in self.closures if each.covers(day, window)), None)

    def cooks(self, day: date, window: MealWindow) -> bool:
        return day.weekday() not in self.closed_weekdays and not self.closure_on(day, window)

    def why_closed(self, day: date, window: MealWindow) -> str:
        """Empty when it cooks that meal."""
        if self.cooks(day, window):
            return ""
        closed = _("%(name)s is closed on %(day)s.", name=translated(self.name), day=day_name(day))
        closure = self.closure_on(day, window)
        return f"{closed} {closure.reason}".strip() if closure else closed

    def delivery_times(self, window: MealWindow) -> str:
        lunch, dinner = (self.lunch_from, self.lunch_until), (self.dinner_from, self.dinner_until)
        times = lunch if window is MealWindow.LUNCH else dinner
        return "–".join(f"{each:%H:%M}" for each in times if each)

    def serving(self, product_id: int) -> Serving:
        listed = (each for each in self.servings if each.product_id == product_id)
        return next(listed, None) or Serving(product_id)


def day_name(day: date) -> str:
    return format_day(day, "EEE d MMM")


def weekday_name(weekday: int, pattern: str = "EEE") -> str:
    return format_day(_A_MONDAY + timedelta(days=weekday), pattern)


def meal_name(day: date, window: MealWindow) -> str:
    return f"{_('Lunch') if window is MealWindow.LUNCH else _('Dinner')}, {day_name(day)}"


def meal_at_hand() -> MealWindow:
    shop = current_shop()
    is_early = clock.now() < clock.instant(shop.today, LUNCH_IS_OVER, shop.zone)
    return MealWindow.LUNCH if is_early else MealWindow.DINNER


def orderable_days() -> list[date]:
    today = current_shop().today
    return [today + timedelta(days=ahead) for ahead in range(DAYS_AHEAD)]


def open_kitchens(zone: Zone | None = None) -> list[Kitchen]:
    in_zone = [Kitchen.zone_id == zone.id] if zone else []
    return every(Kitchen, ~Kitchen.archived, *in_zone)
