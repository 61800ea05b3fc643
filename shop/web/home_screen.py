"""What a phone needs to install a shop's back office. Phones fetch these without a cookie."""

import json
from functools import lru_cache
from io import BytesIO
from pathlib import Path

from flask import Blueprint, Response, abort, request, url_for
from flask.typing import ResponseReturnValue
from PIL import Image, ImageDraw, ImageOps

from shop.catalog.pictures import WIDTHS, Picture, media_folder
from shop.core.ids import secret_digest
from shop.core.paths import STATIC
from shop.shops.current import current_shop
from shop.web.access import public

blueprint = Blueprint("home_screen", __name__, url_prefix="/office")

# An iPhone's, and the two that Android asks for.
_SIZES = (180, 192, 512)
_CANVAS = 1024
# Android may cut an icon to a circle. A square of this side stays inside it.
_SAFE_SIDE = 576


@blueprint.app_template_global()
def home_screen_icon(size: int) -> str:
    shop = current_shop()
    return url_for("home_screen.icon", size=size, v=secret_digest(shop.colour + shop.logo)[:8])


@blueprint.get("/manifest.webmanifest")
@public
def manifest() -> ResponseReturnValue:
    shop = current_shop()
    described = {
        "id": url_for("admin.checklist.home"),
        "name": f"{shop.name} back office",
        "short_name": shop.name,
        "start_url": url_for("admin.checklist.home"),
        # The whole shop, since the sign-in page is outside the back office.
        "scope": f"{request.script_root}/",
        "display": "standalone",
        "theme_color": shop.colour,
        "background_color": "#faf8f4",
        "icons": [
            {"src": home_screen_icon(n), "sizes": f"{n}x{n}", "type": "image/png", "purpose": use}
            for n in _SIZES[1:]
            for use in ("any", "maskable")
        ],
    }
    return Response(json.dumps(described), mimetype="application/manifest+json")


@blueprint.get("/worker.js")
@public
def service_worker() -> ResponseReturnValue:
    """Under a lasting name, because a browser looks there for its updates."""
    allowed = {"Service-Worker-Allowed": url_for("admin.checklist.home")}
    script = (STATIC / "office-worker.js").read_bytes()
    return Response(script, mimetype="text/javascript", headers=allowed)


@blueprint.get("/icon-<int:size>.png")
@public
def icon(size: int) -> ResponseReturnValue:
    if size not in _SIZES:
        abort(404)
    shop = current_shop()
    logo = media_folder() / Picture(shop.logo).file_name(WIDTHS[1])
    drawn = _icon(size, shop.colour, logo if logo.suffix == ".webp" and logo.exists() else None)
    return Response(drawn, mimetype="image/png", headers={"Cache-Control": "public, max-age=86400"})


@lru_cache(maxsize=32)
def _icon(size: int, colour: str, logo: Path | None) -> bytes:
    canvas = Image.new("RGB", (_CANVAS, _CANVAS), "white" if logo else colour)
    if logo:
        with Image.open(logo) as stored:
            mark = ImageOps.contain(stored.convert("RGBA"), (_SAFE_SIDE, _SAFE_SIDE))
        canvas.paste(mark, ((_CANVAS - mark.width) // 2, (_CANVAS - mark.height) // 2), mark)
    else:
        _draw_bag(ImageDraw.Draw(canvas))
    file = BytesIO()
    canvas.resize((size, size), Image.Resampling.LANCZOS).save(file, "PNG")
    return file.getvalue()


def _draw_bag(pen: ImageDraw.ImageDraw) -> None:
    pen.polygon([(290, 400), (734, 400), (694, 770), (330, 770)], outline="white", width=44)
    pen.arc((402, 240, 622, 460), 180, 360, "white", 44)
    for left in (402, 579):
        pen.rounded_rectangle((left, 330, left + 43, 520), 22, "white")
