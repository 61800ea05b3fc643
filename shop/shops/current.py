"""The shop that a request, job or command is working in."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from urllib.parse import urlsplit

from sqlalchemy import ColumnExpressionArgument, select
from sqlalchemy.orm import object_session

from shop.core.db import db
from shop.core.scope import ALL_SHOPS, shop_scope
from shop.core.settings import settings
from shop.shops.models import Shop

_shop: ContextVar[Shop | None] = ContextVar("shop", default=None)


def current_shop() -> Shop:
    if (shop := _shop.get()) is None:
        raise RuntimeError("this needs a shop scope")
    return shop


def shop_if_any() -> Shop | None:
    return _shop.get()


@contextmanager
def inside(shop: Shop) -> Iterator[Shop]:
    """Work in one shop. Its settings are read once and are not saved from here."""
    for record in (*shop.payment_methods, shop):
        if session := object_session(record):
            session.expunge(record)
    previous = _shop.set(shop)
    try:
        with shop_scope(shop.id):
            yield shop
    finally:
        _shop.reset(previous)


def find_shops(*conditions: ColumnExpressionArgument[bool]) -> list[Shop]:
    query = select(Shop).where(*conditions).order_by(Shop.id).execution_options(**ALL_SHOPS)
    return list(db.session.scalars(query).unique())


def find_shop(*conditions: ColumnExpressionArgument[bool]) -> Shop | None:
    return next(iter(find_shops(*conditions)), None)


def shop_url(shop: Shop, path: str = "/") -> str:
    """A link for use outside a page. It comes from settings, never from a request's Host."""
    base = urlsplit(settings().base_url)
    if shop.host:
        return f"{base.scheme}://{shop.host}{f':{base.port}' if base.port else ''}{path}"
    return f"{base.geturl()}/s/{shop.slug}{path}"
