"""Delivery zones, kitchens, and when they stop taking orders."""

from datetime import date, datetime, time, timedelta
from enum import StrEnum

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.core import clock
from shop.core.columns import Minor, Uid
from shop.core.scope import ShopRecord, every
from shop.shops.current import current_shop

DAYS_AHEAD = 7


class Menu(StrEnum):
    MEAL = "meal"
    ON_DEMAND = "on_demand"


class Course(StrEnum):
    MAIN = "main"
    ADD_ON = "add_on"


class MealWindow(StrEnum):
    LUNCH = "lunch"
    DINNER = "dinner"


class Zone(ShopRecord):
    __tablename__ = "zones"

    uid: Mapped[Uid]
    name: Mapped[str]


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

    zone: Mapped[Zone] = relationship(lazy="joined", innerjoin=True)

    def cutoff_time(self, window: MealWindow) -> time:
        return self.lunch_cutoff if window is MealWindow.LUNCH else self.dinner_cutoff

    def cutoff(self, day: date, window: MealWindow) -> datetime:
        return clock.instant(day, self.cutoff_time(window), current_shop().zone)

    def is_open(self, day: date, window: MealWindow) -> bool:
        return clock.now() < self.cutoff(day, window)

    def next_open_slot(self, only: MealWindow | None = None) -> tuple[date, MealWindow]:
        slots = ((day, w) for day in orderable_days() for w in MealWindow if only in (None, w))
        return next(slot for slot in slots if self.is_open(*slot))


def orderable_days() -> list[date]:
    today = current_shop().today
    return [today + timedelta(days=ahead) for ahead in range(DAYS_AHEAD)]


def open_kitchens(zone: Zone | None = None) -> list[Kitchen]:
    in_zone = [Kitchen.zone_id == zone.id] if zone else []
    return every(Kitchen, ~Kitchen.archived, *in_zone)
