"""Errors as pages, as one line of text for an HTMX request to show, or as an API's JSON."""

import logging
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, flash, make_response, render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_wtf.csrf import CSRFError
from sqlalchemy.exc import OperationalError
from werkzeug.exceptions import HTTPException, ServiceUnavailable

from shop.core.db import db
from shop.core.errors import NotFound, Refusal
from shop.web.api.dialects import ApiError
from shop.web.api.failures import api_failure, request_dialect
from shop.web.protection import form_token
from shop.web.responses import go_to, referring_page, wants_fragment

log = logging.getLogger(__name__)


def install(app: Flask) -> None:
    app.register_error_handler(Refusal, _json_or(_refused))
    app.register_error_handler(NotFound, _json_or(lambda _error: error_page(404)))
    app.register_error_handler(ApiError, _json_or(lambda error: error_page(error.status)))
    app.register_error_handler(CSRFError, _stale_form)
    app.register_error_handler(OperationalError, _database_away)
    app.register_error_handler(HTTPException, _json_or(_http_error))


def _json_or(page: Callable[[Any], ResponseReturnValue]) -> Callable[[Any], ResponseReturnValue]:
    def handle(error: Exception) -> ResponseReturnValue:
        if dialect := request_dialect():
            db.session.rollback()
            return api_failure(dialect, error)
        return page(error)

    return handle


def error_page(status: int) -> Response:
    title, advice = {
        403: (_("You do not have access to this page"), _("Sign in with another account.")),
        404: (_("We could not find that page"), _("The link may be old or mistyped.")),
        413: (_("That file is too large"), _("Go back and choose a smaller one.")),
        500: (_("Something went wrong on our side"), _("Please try again in a moment.")),
        503: (_("The shop is busy"), _("Please try again in a moment.")),
    }.get(status, (_("That request did not make sense"), _("Go back and try again.")))
    if wants_fragment():
        return _line(f"{title}. {advice}", status)
    # The shop's frame needs the database, which may be the very thing that failed.
    page = render_template("error.html", title=title, advice=advice, plain=status >= 500)
    return make_response(page, status)


def _line(text: str, status: int) -> Response:
    return Response(text, status, mimetype="text/plain")


def _http_error(error: HTTPException) -> ResponseReturnValue:
    db.session.rollback()
    response = error_page(error.code or 500)
    response.headers.extend((k, v) for k, v in error.get_headers() if k != "Content-Type")
    return response


def _database_away(error: OperationalError) -> ResponseReturnValue:
    log.warning("The database did not answer: %s", str(error.orig).partition("\n")[0])
    db.session.rollback()
    return _json_or(_http_error)(ServiceUnavailable())


def _refused(refusal: Refusal) -> ResponseReturnValue:
    """For a button with no form of its own to show the message in."""
    if wants_fragment():
        return _line(refusal.message, 409)
    if request.method == "GET":
        return render_template("error.html", title=refusal.message, advice=""), 400
    flash(refusal.message, "error")
    return go_to(referring_page())


def _stale_form(_error: CSRFError) -> ResponseReturnValue:
    """Offers to send the form again, with what was typed, if it came from this site."""
    if wants_fragment():
        response = _line(_("Your session had ended. Please try that again."), 400)
        response.headers["X-Form-Token"] = form_token()
        return response
    from_here = (request.origin or request.referrer or "").removeprefix(f"{request.scheme}://")
    if from_here.partition("/")[0] != request.host:
        return error_page(400)
    typed = [
        (name, value)
        for name, value in request.form.items(multi=True)
        if name != "csrf_token" and "password" not in name
    ]
    return render_template("send_again.html", typed=typed), 400
