"""What every page gets: CSRF checks, a strict content policy, and no NUL bytes."""

from collections.abc import Mapping

from flask import Flask, Response, abort, g, request, session
from flask_wtf import CSRFProtect
from flask_wtf.csrf import generate_csrf

from shop.web.access import PageRule, rule_of

_csrf = CSRFProtect()

_SOURCES = {
    "default-src": "'self'",
    "img-src": "'self' data:",
    "object-src": "'none'",
    "base-uri": "'none'",
    "frame-ancestors": "'none'",
    "form-action": "'self'",
}


def _policy(sources: Mapping[str, str]) -> str:
    return "; ".join(f"{directive} {allowed}" for directive, allowed in sources.items())


CONTENT_POLICY = _policy(_SOURCES)


def install(app: Flask) -> None:
    # A payment form may sit open for hours while its customer is in a wallet app.
    app.config.update(WTF_CSRF_CHECK_DEFAULT=False, WTF_CSRF_TIME_LIMIT=None)
    _csrf.init_app(app)
    app.jinja_env.globals["form_token"] = form_token
    app.before_request(_check_page_request)
    app.after_request(_add_headers)


def form_token() -> str:
    if not session.permanent:
        session.permanent = True
    return str(generate_csrf())


def widen_content_policy(allowed: Mapping[str, str]) -> None:
    """Let this one answer use more sources, by directive."""
    usual = _SOURCES["default-src"]
    wider = {name: f"{_SOURCES.get(name, usual)} {more}" for name, more in allowed.items()}
    g.content_policy = _policy(_SOURCES | wider)


def _check_page_request() -> None:
    if not isinstance(rule_of(request.endpoint), PageRule):
        return
    typed = (request.args, request.form)
    if "\0" in request.path or any("\0" in v for data in typed for _k, v in data.items(multi=True)):
        abort(400)
    _csrf.protect()


def _add_headers(response: Response) -> Response:
    headers = response.headers
    headers.setdefault("Content-Security-Policy", g.get("content_policy", CONTENT_POLICY))
    headers["X-Content-Type-Options"] = "nosniff"
    # Order links hold a secret, which must not travel to other sites.
    headers["Referrer-Policy"] = "same-origin"
    if request.is_secure:
        headers["Strict-Transport-Security"] = "max-age=31536000"
    if "Cache-Control" not in headers:
        headers["Cache-Control"] = "no-store"
        response.vary.add("HX-Request")
    return response
