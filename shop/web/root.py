"""Routes that belong to the install rather than to one shop."""

import re

from flask import Blueprint, Response, abort, flash, request, send_from_directory, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.exc import DBAPIError

from shop.core.settings import settings
from shop.operations.host_names import host_was_reached
from shop.outbox.health import is_stale, last_sweep
from shop.outbox.queue import queue_is_up
from shop.shops.hosts import is_served
from shop.web.access import public, shopless
from shop.web.assets import FOR_A_YEAR
from shop.web.responses import go_to
from shop.web.theme import theme_css

blueprint = Blueprint("root", __name__)


@blueprint.get("/healthz")
@shopless
def health() -> ResponseReturnValue:
    """Only the database decides the status code: without the other two, sales go on."""
    try:
        database, worker = "ok", "stale" if is_stale(last_sweep()) else "ok"
    except DBAPIError:
        database, worker = "down", "unknown"
    parts = {"database": database, "queue": "ok" if queue_is_up() else "down", "worker": worker}
    if database != "ok":
        return {"status": "down", **parts}, 503
    return {"status": "ok" if set(parts.values()) == {"ok"} else "degraded", **parts}


@blueprint.get("/certificate-check")
@shopless
def may_have_certificate() -> ResponseReturnValue:
    """Caddy asks before it gets one, so that strangers' names cannot use up its allowance."""
    name = request.args.get("domain", "").lower()
    return "", 200 if len(name) < 254 and name.isprintable() and is_served(name) else 404


@blueprint.get("/reached")
@public
def reached() -> ResponseReturnValue:
    name = request.host.partition(":")[0].lower()
    host_was_reached(name, request.args.get("proof", ""), securely=request.is_secure)
    flash(f"{name} reaches this shop, and its links now use it.")
    return go_to(url_for("store.catalogue.home"))


@blueprint.get("/theme/<colour>.css")
@shopless
def theme(colour: str) -> ResponseReturnValue:
    if not re.fullmatch("[0-9a-f]{6}", colour):
        abort(404)
    return Response(theme_css(colour), mimetype="text/css", headers={"Cache-Control": FOR_A_YEAR})


@blueprint.get("/media/<int:shop_id>/<name>")
@shopless
def media(shop_id: int, name: str) -> ResponseReturnValue:
    response = send_from_directory(settings().data_dir / "uploads" / "public", f"{shop_id}/{name}")
    response.headers["Cache-Control"] = FOR_A_YEAR
    return response
