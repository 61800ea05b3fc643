"""Shop scope: every query sees one shop's rows, and a query outside any scope is an error."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from sqlalchemy import (
    ColumnElement,
    ColumnExpressionArgument,
    ForeignKey,
    Integer,
    Select,
    bindparam,
    event,
    select,
)
from sqlalchemy.orm import Mapped, ORMExecuteState, Session, mapped_column, with_loader_criteria

from shop.core.db import Base, db
from shop.core.errors import NotFound

_shop_id: ContextVar[int | None] = ContextVar("shop_id", default=None)

# Execution option for the few queries that look across shops, such as the outbox sweep.
ALL_SHOPS: dict[str, Any] = {"scope_handled": True}


def scoped_shop_id() -> int:
    if (shop_id := _shop_id.get()) is None:
        raise RuntimeError("this needs a shop scope")
    return shop_id


def shop_id_if_any() -> int | None:
    return _shop_id.get()


@contextmanager
def shop_scope(shop_id: int) -> Iterator[None]:
    previous = _shop_id.set(shop_id)
    try:
        yield
    finally:
        _shop_id.reset(previous)


class ShopRecord(Base):
    __abstract__ = True

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-2)
    shop_id: Mapped[int] = mapped_column(
        ForeignKey("shops.id"), default=scoped_shop_id, sort_order=-1
    )

    @classmethod
    def is_within(cls, shop_id: ColumnElement[int]) -> ColumnElement[bool]:
        """What a query in that shop may see."""
        return cls.shop_id == shop_id


# For a statement that is built once, and names the shop itself.
THIS_SHOP = bindparam("this_shop", callable_=scoped_shop_id, type_=Integer)
_SCOPED_SHOP = bindparam("scoped_shop_id", callable_=scoped_shop_id, type_=Integer)
_IN_SCOPE = with_loader_criteria(
    ShopRecord, lambda record: record.is_within(_SCOPED_SHOP), include_aliases=True
)


@event.listens_for(Session, "do_orm_execute")
def _apply_scope(state: ORMExecuteState) -> None:
    if state.is_column_load or state.is_relationship_load or state.is_insert:
        return
    if state.is_orm_statement and not state.execution_options.get("scope_handled"):
        state.statement = state.statement.options(_IN_SCOPE)


Query = TypeVar("Query", bound=Select[*tuple[Any, ...]])
Record = TypeVar("Record", bound=ShopRecord)


def prepared(query: Query) -> Query:
    """Scope a module-level query once, so that hot paths do not rebuild it on every request."""
    return query.options(_IN_SCOPE).execution_options(scope_handled=True)


def first(model: type[Record], *conditions: ColumnExpressionArgument[bool]) -> Record | None:
    return db.session.scalars(select(model).where(*conditions).limit(1)).unique().first()


def one(model: type[Record], *conditions: ColumnExpressionArgument[bool]) -> Record:
    if (record := first(model, *conditions)) is None:
        raise NotFound
    return record


def every(
    model: type[Record],
    *conditions: ColumnExpressionArgument[bool],
    order_by: ColumnExpressionArgument[Any] | None = None,
) -> list[Record]:
    query = select(model).where(*conditions).order_by(order_by).order_by(model.id)
    return list(db.session.scalars(query).unique())
