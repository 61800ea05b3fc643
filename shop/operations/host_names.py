"""Moving a shop to a host name. Links use it once it has been seen to reach the shop."""

import hmac
from urllib.parse import urlsplit

from flask_babel import gettext as _
from sqlalchemy import delete

from shop.accounts.roles import Permission
from shop.attention.problems import clear_problem, report_problem
from shop.audit import log as audit
from shop.core.db import db
from shop.core.errors import NotFound, Refusal
from shop.core.settings import settings
from shop.core.transactions import transaction
from shop.shops.current import current_shop
from shop.shops.hosts import clean_host
from shop.shops.models import FormerHost, Shop


def ask_for_host(shop: Shop, typed: str) -> None:
    """Call in a transaction. With no name, the shop gives up all that it had."""
    host = clean_host(typed, shop)
    shop.wanted_host = None if host == shop.host else host
    if host is None:
        shop.host = None
        db.session.execute(delete(FormerHost).where(FormerHost.shop_id == shop.id))
    elif shop.wanted_host == urlsplit(settings().base_url).hostname:
        _take_into_use(shop)
    _remind_of(shop.wanted_host)


def proof_link(shop: Shop) -> str:
    """Opened in the owner's browser, it goes the way that a customer's would."""
    base = urlsplit(settings().base_url)
    port = f":{base.port}" if base.port else ""
    return f"{base.scheme}://{shop.wanted_host}{port}/reached?proof={_proof(shop)}"


@transaction()
def host_was_reached(name: str, proof: str, *, securely: bool) -> None:
    shop = db.session.get_one(Shop, current_shop().id)
    if name == shop.host:
        return
    if name != shop.wanted_host or not hmac.compare_digest(proof.encode(), _proof(shop).encode()):
        raise NotFound
    if settings().base_url.startswith("https:") and not securely:
        raise Refusal(_("That name does not work with https yet."))
    _take_into_use(shop)
    _remind_of(None)
    audit.record("settings.host_reached", name)


def _take_into_use(shop: Shop) -> None:
    db.session.execute(delete(FormerHost).where(FormerHost.name == shop.wanted_host))
    if shop.host:
        db.session.add(FormerHost(name=shop.host, shop_id=shop.id))
    shop.host, shop.wanted_host = shop.wanted_host, None


def _remind_of(wanted: str | None) -> None:
    if wanted:
        text = f"{wanted} is not in your links yet. Point it at this server, then check it."
        report_problem("host", text, path="/admin/settings", needs=Permission.MANAGE_SHOP)
    else:
        clear_problem("host")


def _proof(shop: Shop) -> str:
    message = f"host:{shop.id}:{shop.wanted_host}".encode()
    return hmac.new(settings().secret_key.encode(), message, "sha256").hexdigest()[:32]
