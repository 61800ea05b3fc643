"""Answers that work with and without HTMX."""

from typing import Any
from urllib.parse import urlsplit

from flask import Response, redirect, render_template, request
from flask.typing import ResponseReturnValue
from htmx_flask import make_response
from htmx_flask import request as htmx_request

from shop.core.text import whole_number
from shop.web.drawn_once import url_for


def wants_fragment() -> bool:
    """Going Back asks through HTMX too, but for the whole page."""
    return bool(_htmx()) and not _htmx().history_restore_request


def _htmx() -> Any:
    return htmx_request.htmx  # type: ignore[attr-defined]


def go_to(url: str) -> ResponseReturnValue:
    """Leads the whole window there, never a fragment."""
    if _htmx():
        response: Response = make_response("", redirect=url)
        return response
    return redirect(url, 303)


def page_or_fragment(page: str, fragment: str, **context: Any) -> str:
    return render_template(fragment if wants_fragment() else page, **context)


def page_number() -> int:
    return min(whole_number(request.args.get("page")) or 1, 1_000_000)


def url_with(**changes: Any) -> str:
    """This page's address with some query arguments changed."""
    arguments = {**request.args.to_dict(), **changes}
    kept = {k: v for k, v in arguments.items() if v not in (None, "") and not k.startswith("_")}
    kept.pop("endpoint", None)
    return url_for(request.endpoint or "", **(kept | (request.view_args or {})))


def safe_path(target: str | None) -> str | None:
    """`target` if it is a path inside this shop."""
    if not target or not target.startswith(f"{request.script_root}/") or target.startswith("//"):
        return None
    plain = "\\" not in target and target.isprintable() and "/../" not in target
    return target if plain else None


def referring_page(otherwise: str | None = None) -> str:
    otherwise = otherwise or f"{request.script_root}/"
    try:
        parts = urlsplit(request.headers.get("HX-Current-URL") or request.referrer or "")
    except ValueError:
        return otherwise
    path = f"{parts.path}?{parts.query}".removesuffix("?")
    return (parts.netloc == request.host and safe_path(path)) or otherwise


def page_to_return_to() -> str:
    """Where to go after signing in: a form's page rather than its action."""
    if request.method == "GET" and not wants_fragment():
        return request.script_root + request.full_path.removesuffix("?")
    return referring_page()
