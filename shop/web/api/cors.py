"""Lets the origins that a shop names call its APIs from a browser."""

from flask import Response, request

from shop.shops.current import find_shops, shop_if_any
from shop.web.api.callers import SHOP_HEADER
from shop.web.api.repeats import HEADER
from shop.web.tenancy import SLUG_KEY

_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, POST, PATCH, DELETE",
    "Access-Control-Allow-Headers": f"Authorization, Content-Type, {HEADER}, {SHOP_HEADER}",
    "Access-Control-Max-Age": "600",
}
_EXPOSED = "Deprecation, Idempotent-Replayed, Retry-After"


def allow_origin(response: Response) -> Response:
    response.vary.add("Origin")
    if request.origin and _is_allowed(request.origin):
        response.headers["Access-Control-Allow-Origin"] = request.origin
        response.headers["Access-Control-Expose-Headers"] = _EXPOSED
        if request.method == "OPTIONS":
            response.headers.update(_PREFLIGHT)
    return response


def _is_allowed(origin: str) -> bool:
    if shop := shop_if_any():
        return origin in shop.cors_origins
    # At the root, a preflight does not say which shop it is for. The request that follows does.
    at_root = request.method == "OPTIONS" and SLUG_KEY not in request.environ
    return at_root and any(origin in each.cors_origins for each in find_shops())
