"""Which shop a request is for: the one under /s/<slug>/, or the one that owns the host name."""

import re
from collections.abc import Iterable
from contextlib import ExitStack
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, g, request
from sqlalchemy import bindparam

from shop.shops.current import inside
from shop.shops.hosts import answers_at
from shop.shops.models import Shop
from shop.shops.remembered import read_shop, settings_where

SLUG_KEY = "tillside.slug"
_UNDER_SHOP = re.compile(r"/s/([a-z0-9-]{1,40})(/.*)?", re.DOTALL)
_BY_SLUG = settings_where(Shop.slug == bindparam("name"))
_BY_HOST = settings_where(answers_at(bindparam("name")))


class _ShopPrefix:
    """Moves /s/<slug> into the script name, so routes and links need not know about it."""

    def __init__(self, app: WSGIApplication) -> None:
        self._app = app

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if match := _UNDER_SHOP.fullmatch(environ.get("PATH_INFO", "")):
            environ[SLUG_KEY] = match[1]
            environ["SCRIPT_NAME"] = f"/s/{match[1]}"
            environ["PATH_INFO"] = match[2] or ""
        return self._app(environ, start_response)


def install(app: Flask) -> None:
    app.wsgi_app = _ShopPrefix(app.wsgi_app)  # type: ignore[method-assign]
    app.teardown_request(_leave_shop)


def shop_with_slug(slug: str) -> Shop | None:
    return read_shop(_BY_SLUG, name=slug)


def addressed_shop() -> Shop | None:
    if slug := request.environ.get(SLUG_KEY):
        return shop_with_slug(slug)
    host = request.host.partition(":")[0].lower()
    return read_shop(_BY_HOST, name=host)


def enter_shop(shop: Shop) -> None:
    g.shop_scope = ExitStack()
    g.shop_scope.enter_context(inside(shop))


def _leave_shop(_error: BaseException | None) -> None:
    if scope := g.pop("shop_scope", None):
        scope.close()
