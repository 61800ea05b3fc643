"""Static files under fingerprinted names, and compression for everything that is text.

A folder of stylesheets is served as one: `static/shop/*.css`, in order of name, is `shop.css`.
"""

import gzip
import hashlib
import mimetypes
import re
from dataclasses import dataclass
from functools import cache

from flask import Flask, Response, abort, request

from shop.core.paths import GATEWAY_FOLDERS, STATIC
from shop.web.access import shopless

FOR_A_YEAR = "public, max-age=31536000, immutable"
_TEXT = ("text/", "application/json", "application/xml", "image/svg")
_WORTH_COMPRESSING = 600
_CSS_STRING = r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"""
_CSS_COMMENT = re.compile(rf"({_CSS_STRING})|/\*.*?\*/", re.DOTALL)
# A space before a colon stays: `a :hover` is not `a:hover`.
_CSS_SPACE = re.compile(rf"({_CSS_STRING})|\s*([{{}};,>])\s*|(:)\s+|\s+")


@dataclass(frozen=True)
class _Asset:
    fingerprint: str
    plain: bytes
    gzipped: bytes


@cache
def _assets() -> dict[str, _Asset]:
    contents: dict[str, bytes] = {}
    roots = (STATIC, *(folder / "static" for folder in GATEWAY_FOLDERS))
    files = {path.relative_to(root): path for root in roots for path in root.rglob("*")}
    for name, path in sorted(files.items()):
        if path.suffix == ".css" and "vendor" not in name.parts:
            sheet = f"{name.parent}.css" if name.parent.name else name.name
            rules = squeeze_css(path.read_text(encoding="utf-8"))
            contents[sheet] = contents.get(sheet, b"") + rules.encode()
        elif path.is_file() and "fonts" not in name.parts:
            contents[name.as_posix()] = path.read_bytes()
    return {
        name: _Asset(hashlib.sha256(data).hexdigest()[:10], data, gzip.compress(data, 9, mtime=0))
        for name, data in contents.items()
    }


def squeeze_css(source: str) -> str:
    """Drops comments and the spaces that mean nothing. Quoted text stays as it is."""
    rules = _CSS_COMMENT.sub(lambda found: found[1] or "", source)
    return _CSS_SPACE.sub(lambda found: found[1] or found[2] or found[3] or " ", rules).strip()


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
