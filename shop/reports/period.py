"""A run of the shop's own days."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, SQLColumnExpression

from shop.core import clock
from shop.shops.current import current_shop

EARLIEST, LATEST = date(1970, 1, 2), date(2999, 12, 31)


@dataclass(frozen=True, slots=True)
class Period:
    """Both days are included."""

    first: date = EARLIEST
    last: date = LATEST

    @classmethod
    def ending_today(cls, days: int) -> "Period":
        today = current_shop().today
        return cls(today - timedelta(days=days - 1), today)

    @property
    def days(self) -> list[date]:
        return [self.first + timedelta(days=n) for n in range((self.last - self.first).days + 1)]

    @property
    def start(self) -> datetime:
        return clock.start_of(self.first, current_shop().zone)

    @property
    def end(self) -> datetime:
        return clock.start_of(self.last + timedelta(days=1), current_shop().zone)

    def holds(self, moment: SQLColumnExpression[Any]) -> ColumnElement[bool]:
        return (moment >= self.start) & (moment < self.end)
