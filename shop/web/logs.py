"""Log lines carry the request's id and its route, never its address: links hold secrets."""

import logging
import re
from time import perf_counter

from flask import Flask, Response, g, has_request_context, request

from shop.core.ids import new_uid
from shop.core.settings import Settings

FORMAT = "%(asctime)s %(levelname)s [%(request_id)s] %(message)s"

log = logging.getLogger("shop.requests")


def install(app: Flask) -> None:
    settings: Settings = app.config["SETTINGS"]
    start_logging()
    log.setLevel(logging.INFO if settings.request_log else logging.WARNING)
    app.before_request(_begin)
    app.after_request(_end)
    app.log_exception = lambda exc_info: log.error("%s failed", _route(), exc_info=exc_info)  # type: ignore[method-assign]


def start_logging() -> None:
    """Does nothing where the program around Tillside has set logging up itself."""
    handler = logging.StreamHandler()
    handler.addFilter(_add_request_id)
    logging.basicConfig(level=logging.WARNING, format=FORMAT, handlers=[handler])


def _add_request_id(record: logging.LogRecord) -> bool:
    record.request_id = g.get("request_id", "-") if has_request_context() else "-"
    return True


def _route() -> str:
    return f"{request.method} {request.script_root}{request.url_rule or '/(no route)'}"


def _begin() -> None:
    given = request.environ.get("HTTP_X_REQUEST_ID", "")
    g.request_id = given if given and re.fullmatch(r"[\w-]{8,64}", given, re.ASCII) else new_uid()
    g.started_at = perf_counter()


def _end(response: Response) -> Response:
    if "request_id" in g:
        response.headers["X-Request-ID"] = g.request_id
        if log.isEnabledFor(logging.INFO):
            taken = (perf_counter() - g.started_at) * 1000
            log.info("%s %d %.0f ms", _route(), response.status_code, taken)
    return response
