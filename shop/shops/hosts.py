"""A shop's own host name."""

import re
from urllib.parse import urlsplit

from flask_babel import gettext as _
from sqlalchemy import BindParameter, ColumnElement, select

from shop.core.errors import Refusal
from shop.core.settings import settings
from shop.shops.current import find_shop
from shop.shops.models import FormerHost, Shop

_HOST = re.compile(r"([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z][a-z0-9-]+")


def clean_host(typed: str, shop: Shop) -> str | None:
    if not (host := re.sub("^https?://", "", typed.strip().lower()).rstrip("/")):
        return None
    if not _HOST.fullmatch(host):
        raise Refusal(_("Enter a host name like shop.example.com."), field="host")
    # The install's own name lists its shops, and belongs to none of them.
    is_shared = host == urlsplit(settings().base_url).hostname and find_shop(Shop.id != shop.id)
    if is_shared or find_shop(Shop.id != shop.id, answers_at(host)):
        raise Refusal(_("That host name is in use."), field="host")
    return host


def answers_at(name: str | BindParameter[str]) -> ColumnElement[bool]:
    formerly = select(FormerHost.shop_id).where(FormerHost.name == name)
    return (Shop.host == name) | (Shop.wanted_host == name) | Shop.id.in_(formerly)


def is_served(name: str) -> bool:
    ours = settings()
    is_the_installs = name in (*ours.trusted_hosts, urlsplit(ours.base_url).hostname)
    return is_the_installs or find_shop(answers_at(name)) is not None
