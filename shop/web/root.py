"""Routes that belong to the install rather than to one shop."""

import re

from flask import Blueprint, Response, abort, send_from_directory
from flask.typing import ResponseReturnValue
from sqlalchemy.exc import DBAPIError

from shop.core.settings import settings
from shop.outbox.health import is_stale, last_sweep
from shop.outbox.queue import queue_is_up
from shop.web.access import shopless
from shop.web.assets import FOR_A_YEAR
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
