"""CSV that Excel opens correctly, written a piece at a time."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import Any

from sqlalchemy import ColumnElement, Row, Select, SQLColumnExpression, true, tuple_

from shop.core.db import db
from shop.core.money import Money
from shop.imports.tables.guarding import guarded
from shop.shops.current import current_shop


@dataclass(frozen=True, slots=True)
class Digits:
    """For a program to read, so a leading zero is not marked as text."""

    text: str

    def __str__(self) -> str:
        return re.sub("[^0-9]", "", self.text)


Cell = str | Digits | int | Decimal | Money | datetime | None
Rows = Iterator[Sequence[Cell]]

BATCH = 1000
_ANYWHERE = true()
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def csv_chunks(rows: Iterable[Sequence[Cell]], *, decimal_comma: bool = False) -> Iterator[bytes]:
    """Where numbers have a decimal comma, Excel expects semicolons between cells."""
    # Without the byte-order mark Excel reads the file in a legacy code page.
    start, remaining = "\ufeff", iter(rows)
    while batch := list(islice(remaining, BATCH)):
        text = io.StringIO()
        writer = csv.writer(text, delimiter=";" if decimal_comma else ",")
        writer.writerows([_written(cell, decimal_comma) for cell in row] for row in batch)
        yield (start + text.getvalue()).encode()
        start = ""


def _written(cell: Cell, decimal_comma: bool) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell and guarded(_CONTROL.sub("", cell))
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, datetime):
        return cell.astimezone(current_shop().zone).isoformat(" ")[:19]
    return str(cell).replace(".", ",") if decimal_comma else str(cell)


def batches(
    query: Select[*tuple[Any, ...]],
    *keys: SQLColumnExpression[Any],
    start: ColumnElement[bool] = _ANYWHERE,
) -> Iterator[Sequence[Row[*tuple[Any, ...]]]]:
    """Each batch is a short query of its own. `keys` are unique, and lead the query's columns.

    `start` bounds only the first batch: given two lower bounds, SQLite may seek by the wrong one.
    """
    query = query.order_by(*keys).limit(BATCH)
    page = query.where(start)
    while rows := db.session.execute(page).all():
        yield rows
        page = query.where(tuple_(*keys) > tuple(rows[-1][: len(keys)]))


def each_row(
    query: Select[*tuple[Any, ...]],
    *keys: SQLColumnExpression[Any],
    start: ColumnElement[bool] = _ANYWHERE,
) -> Iterator[Row[*tuple[Any, ...]]]:
    return (row for batch in batches(query, *keys, start=start) for row in batch)
