"""Lets a use case that reads one order's rows run for many orders, with one query for them all.

What was read ahead holds only until the session next writes. After that, the database is asked.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from sqlalchemy import Select, bindparam, event, select
from sqlalchemy.orm import ORMExecuteState, Session

from shop.core.db import db
from shop.core.scope import Record, ShopRecord, prepared

_KEY = "read_ahead"


def rows_where(model: type[Record], *, order_id: int, **equal: object) -> list[Record]:
    """An order's rows whose columns have these values, oldest first."""
    session, equal = db.session(), {"order_id": order_id, **equal}
    read = session.info.get(_KEY, {}).get((model, order_id))
    if read is None or session.deleted:
        query = _query(model, tuple((name, value is None) for name, value in equal.items()))
        return list(session.scalars(query, equal).unique())
    rows = (*read, *(each for each in session.new if isinstance(each, model)))
    return [row for row in rows if all(getattr(row, name) == equal[name] for name in equal)]


@contextmanager
def reading_ahead(order_ids: Collection[int], *models: type[ShopRecord]) -> Iterator[None]:
    """Inside a transaction. A row that is added or moved in it must name its `order_id` itself."""
    session = db.session()
    read: dict[tuple[type, int], list[ShopRecord]] = {}
    for model in models:
        found = defaultdict(list)
        for row in session.scalars(_of_orders(model), {"ids": list(order_ids)}).unique():
            found[row.order_id].append(row)
        read |= {(model, order_id): found[order_id] for order_id in order_ids}
    session.info[_KEY] = read
    try:
        yield
    finally:
        _forget(session)


@cache
def _query(model: type[ShopRecord], columns: tuple[tuple[str, bool], ...]) -> Select[Any]:
    equal: dict[str, Any] = {
        name: None if is_null else bindparam(name) for name, is_null in columns
    }
    return prepared(select(model).filter_by(**equal).order_by(model.id))


@cache
def _of_orders(model: Any) -> Select[Any]:
    among = model.order_id.in_(bindparam("ids", expanding=True))
    return prepared(select(model).where(among).order_by(model.id))


@event.listens_for(Session, "before_flush")
def _forget(session: Session, *_details: object) -> None:
    session.info.pop(_KEY, None)


@event.listens_for(Session, "do_orm_execute")
def _forget_at_a_bulk_write(state: ORMExecuteState) -> None:
    if not state.is_select:
        _forget(state.session)
