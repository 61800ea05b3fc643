"""What SQLite and PostgreSQL spell differently: reading JSON, and subtracting times."""

from datetime import timedelta
from typing import Any

from sqlalchemy import JSON, BigInteger, ColumnElement, Text, cast, func, literal_column, select

from shop.core.db import is_sqlite


def text_in(document: Any, name: str) -> ColumnElement[str]:
    if is_sqlite():
        return func.json_extract(document, literal_column(f"'$.{name}'"), type_=Text)
    path = literal_column(f"'{name}'", Text)
    return func.json_extract_path_text(cast(document, JSON), path, type_=Text)


def number_in(document: Any, name: str) -> ColumnElement[int]:
    return cast(text_in(document, name), BigInteger)


def sum_in(array: Any, name: str) -> ColumnElement[int]:
    """Of that field, over a JSON array of objects."""
    each = func.json_each(array) if is_sqlite() else func.json_array_elements(cast(array, JSON))
    items = each.table_valued("value")
    summed = func.coalesce(func.sum(number_in(items.c.value, name)), 0)
    return select(summed).select_from(items).scalar_subquery()


def days_between(start: Any, end: Any) -> ColumnElement[float]:
    if is_sqlite():
        return func.julianday(end) - func.julianday(start)
    return func.date_part("epoch", end.op("-")(start)) / timedelta(days=1).total_seconds()
