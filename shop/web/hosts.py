"""With SHOP_TRUSTED_HOSTS set, only known host names are served."""

from flask import Flask, Response, request

from shop.core.settings import settings
from shop.shops.hosts import is_served


def install(app: Flask) -> None:
    app.before_request(_refuse_unknown_host)


def _refuse_unknown_host() -> Response | None:
    ours = settings()
    if not ours.trusted_hosts or request.endpoint in ("root.health", "root.may_have_certificate"):
        return None
    host = request.host.lower()
    host = host if host.endswith("]") else host.rpartition(":")[0] or host
    if is_served(host):
        return None
    return Response("This host name is not served here.\n", 400, mimetype="text/plain")
