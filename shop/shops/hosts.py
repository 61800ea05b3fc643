"""A shop's own host name."""

import re
from urllib.parse import urlsplit

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.settings import settings
from shop.shops.current import find_shops
from shop.shops.models import Shop

_HOST = re.compile(r"([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z][a-z0-9-]+")


def clean_host(typed: str, shop: Shop) -> str | None:
    if not (host := re.sub("^https?://", "", typed.strip().lower()).rstrip("/")):
        return None
    if not _HOST.fullmatch(host):
        raise Refusal(_("Enter a host name like shop.example.com."), field="host")
    others = find_shops(Shop.id != shop.id)
    # The install's own name lists its shops, and belongs to none of them.
    shared = {urlsplit(settings().base_url).hostname} if others else set()
    if host in {other.host for other in others} | shared:
        raise Refusal(_("That host name is in use."), field="host")
    return host
