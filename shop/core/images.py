"""Uploaded pictures are decoded and written afresh, so nothing of the sent file is kept."""

from collections.abc import Iterable
from io import BytesIO
from pathlib import Path
from typing import IO

from flask_babel import gettext as _
from PIL import Image, ImageOps

from shop.core.errors import Refusal

MAX_BYTES = 10 * 1024 * 1024
_MAX_PIXELS = 50_000_000
_LONGEST_SIDE = 2400


def decode_picture(file: IO[bytes], *, field: str) -> Image.Image:
    data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise Refusal(_("That picture is over 10 MB. Choose a smaller one."), field=field)
    try:
        picture = Image.open(BytesIO(data), formats=("JPEG", "PNG", "WEBP", "GIF"))
        if picture.width * picture.height > _MAX_PIXELS:
            raise Image.DecompressionBombError
        picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
        upright = ImageOps.exif_transpose(picture)
        clean = upright.convert("RGBA" if upright.has_transparency_data else "RGB")
    except Image.DecompressionBombError:
        message = _("That picture has too many pixels. Choose a smaller one.")
        raise Refusal(message, field=field) from None
    except (OSError, ValueError, SyntaxError):
        raise Refusal(_("Choose a JPEG, PNG or WebP picture."), field=field) from None
    clean.info.clear()
    return clean


def write_picture(picture: Image.Image, sizes: Iterable[tuple[Path, int]]) -> None:
    """Write one WebP file for each (path, greatest width)."""
    for path, width in sizes:
        copy = picture.copy()
        copy.thumbnail((width, _LONGEST_SIDE))
        path.parent.mkdir(parents=True, exist_ok=True)
        copy.save(path, "WEBP", quality=82)
