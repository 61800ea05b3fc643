"""Links and small pieces of pages that are kept, under a key made of all that they show."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any

import flask
from markupsafe import Markup

from shop.shops.current import shop_if_any
from shop.shops.formats import language


def url_for(endpoint: str, /, **values: Any) -> str:
    """Flask's, without building the same address again."""
    is_plain = all(type(value) in (str, int) and name[0] != "_" for name, value in values.items())
    if not (is_plain and flask.has_request_context()):
        return flask.url_for(endpoint, **values)
    request = flask.request._get_current_object()  # type: ignore[attr-defined]
    return _url(request.script_root, request.blueprint, endpoint, *values.items())


@lru_cache(maxsize=1024)
def _url(_root: str, _blueprint: str | None, endpoint: str, *values: tuple[str, Any]) -> str:
    return flask.url_for(endpoint, **dict(values))


def drawn_once(macro: Callable[..., Markup]) -> Callable[..., Markup]:
    """For a storefront macro that shows only its arguments, the shop's settings and its words.

    Any edit of those makes a new `Shop` object, which is part of the key.
    """

    @lru_cache(maxsize=1024, typed=True)
    def drawn(_setting: Hashable, *arguments: Hashable, **named: Hashable) -> Markup:
        return macro(*arguments, **named)

    def draw(*arguments: Hashable, **named: Hashable) -> Markup:
        return drawn((shop_if_any(), flask.request.script_root, language()), *arguments, **named)

    return draw
