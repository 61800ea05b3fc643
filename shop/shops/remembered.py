"""A shop's settings for a request. They are read every time, and made into objects only once."""

from functools import lru_cache
from typing import Any

from sqlalchemy import ColumnElement, Dialect, Select, select, type_coerce
from sqlalchemy.orm import make_transient_to_detached
from sqlalchemy.types import NullType

from shop.core.db import db
from shop.shops.models import PaymentMethod, Shop

Stored = tuple[Any, ...]

_SHOP, _METHOD = Shop.__table__, PaymentMethod.__table__


def settings_where(condition: ColumnElement[bool]) -> Select[*Stored]:
    as_stored = (type_coerce(column, NullType) for column in (*_SHOP.c, *_METHOD.c))
    query = select(*as_stored).select_from(_SHOP.outerjoin(_METHOD)).where(condition)
    return query.order_by(_METHOD.c.position, _METHOD.c.id)


def read_shop(query: Select[*Stored], **values: str) -> Shop | None:
    """Requests share the object until anything stored in it changes, so nothing may write to it."""
    connection = db.session.connection()
    rows = tuple(map(tuple, connection.execute(query, values)))
    return _shop_from(rows, connection.dialect) if rows else None


@lru_cache(maxsize=256)
def _shop_from(rows: tuple[Stored, ...], dialect: Dialect) -> Shop:
    width = len(_SHOP.c)
    shop = Shop(**_values(_SHOP.c, rows[0][:width], dialect))
    shop.payment_methods = [
        PaymentMethod(**_values(_METHOD.c, row[width:], dialect))
        for row in rows
        if row[width] is not None
    ]
    for record in (*shop.payment_methods, shop):
        make_transient_to_detached(record)
    return shop


def _values(columns: Any, stored: Stored, dialect: Dialect) -> dict[str, Any]:
    readers = (each.type.dialect_impl(dialect).result_processor(dialect, None) for each in columns)
    return {
        column.key: read(value) if read else value
        for column, read, value in zip(columns, readers, stored, strict=True)
    }
