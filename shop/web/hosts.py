"""With SHOP_TRUSTED_HOSTS set, only known host names are served."""

from urllib.parse import urlsplit

from flask import Flask, Response, request

from shop.core.settings import settings
from shop.shops.current import find_shop
from shop.shops.models import Shop


def install(app: Flask) -> None:
    app.before_request(_refuse_unknown_host)


def _refuse_unknown_host() -> Response | None:
    ours = settings()
    if not ours.trusted_hosts or request.endpoint == "root.health":
        return None
    host = request.host.lower()
    host = host if host.endswith("]") else host.rpartition(":")[0] or host
    if host in (*ours.trusted_hosts, urlsplit(ours.base_url).hostname):
        return None
    if find_shop(Shop.host == host):
        return None
    return Response("This host name is not served here.\n", 400, mimetype="text/plain")
