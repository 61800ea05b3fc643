"""One page of a long list."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import Select, func, select

from shop.core.db import db

Row = TypeVar("Row")


@dataclass(frozen=True)
class Page(Generic[Row]):
    rows: Sequence[Row]
    number: int
    has_next: bool


def page_of(query: Select[Row], number: int, size: int) -> Page[Row]:
    return read_page(paged(query, number, size), number, size)


def paged(query: Select[Row], number: int, size: int) -> Select[Row]:
    """Asks for one row more instead of counting, so the cost does not grow with the table."""
    return query.limit(size + 1).offset((max(number, 1) - 1) * size)


def read_page(query: Select[Row], number: int, size: int) -> Page[Row]:
    rows = db.session.scalars(query).unique().all()
    return Page(rows[:size], max(number, 1), has_next=len(rows) > size)


def count_of(query: Select[Any]) -> int:
    return db.session.scalar(select(func.count()).select_from(query.order_by(None).subquery())) or 0
