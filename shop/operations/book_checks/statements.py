"""What a check is, and the pieces that checks are written with."""

from dataclasses import dataclass
from typing import Any, Self

from sqlalchemy import ColumnElement, ColumnExpressionArgument, Row, Select, func, select

from shop.orders.models import Order

# A sentence, and the statement that finds what it is true of. The statement's columns fill the
# sentence's braces in turn. One labelled `order_uid` or `customer_uid` says where staff can look.
Check = tuple[str, Select[*tuple[Any, ...]]]


@dataclass(frozen=True, slots=True)
class Difference:
    text: str
    order_uid: str | None = None
    customer_uid: str | None = None

    @classmethod
    def of(cls, complaint: str, row: Row[*tuple[Any, ...]]) -> Self:
        links = (getattr(row, name, None) for name in ("order_uid", "customer_uid"))
        return cls(complaint.format(*row), *links)


def total(column: Any, *conditions: ColumnExpressionArgument[bool]) -> ColumnElement[int]:
    return select(func.coalesce(func.sum(column), 0)).where(*conditions).scalar_subquery()


def count(model: Any, *conditions: ColumnExpressionArgument[bool]) -> ColumnElement[int]:
    return select(func.count(model.id)).where(*conditions).scalar_subquery()


def orders_where(*conditions: ColumnExpressionArgument[bool]) -> Select[str, str]:
    return select(Order.number, Order.uid.label("order_uid")).where(*conditions)
