"""Static files under fingerprinted names, and compression for everything that is text."""

import gzip
import hashlib
import mimetypes
from dataclasses import dataclass
from functools import cache

from flask import Flask, Response, abort, request

from shop.core.paths import STATIC
from shop.web.access import shopless

FOR_A_YEAR = "public, max-age=31536000, immutable"
_TEXT = ("text/", "application/json", "application/xml", "image/svg")
_WORTH_COMPRESSING = 600


@dataclass(frozen=True)
class _Asset:
    fingerprint: str
    plain: bytes
    gzipped: bytes


@cache
def _assets() -> dict[str, _Asset]:
    files = {p.relative_to(STATIC).as_posix(): p for p in STATIC.rglob("*") if p.is_file()}
    contents = {name: path.read_bytes() for name, path in files.items() if "fonts/" not in name}
    return {
        name: _Asset(hashlib.sha256(data).hexdigest()[:10], data, gzip.compress(data, 9, mtime=0))
        for name, data in contents.items()
    }


def asset_url(name: str) -> str:
    """Outside any shop's address, so that all shops share one cached copy."""
    return f"/static/{_assets()[name].fingerprint}/{name}"


def install(app: Flask) -> None:
    app.add_url_rule("/static/<fingerprint>/<path:name>", "asset", _serve)
    app.jinja_env.globals["asset_url"] = asset_url
    app.after_request(_compress)


@shopless
def _serve(fingerprint: str, name: str) -> Response:
    asset = _assets().get(name) or abort(404)
    response = Response(asset.plain, mimetype=mimetypes.guess_type(name)[0])
    if request.accept_encodings["gzip"]:
        response.set_data(asset.gzipped)
        response.content_encoding = "gzip"
    # A page from before an upgrade gets today's file, but must not pin it under the old name.
    current = fingerprint == asset.fingerprint
    response.headers["Cache-Control"] = FOR_A_YEAR if current else "no-cache"
    response.vary.add("Accept-Encoding")
    return response


def _compress(response: Response) -> Response:
    if response.is_streamed or response.content_encoding:
        return response
    if (response.mimetype or "").startswith(_TEXT):
        response.vary.add("Accept-Encoding")
        if (response.content_length or 0) > _WORTH_COMPRESSING and request.accept_encodings["gzip"]:
            response.set_data(gzip.compress(response.get_data(), 5, mtime=0))
            response.content_encoding = "gzip"
    return response
