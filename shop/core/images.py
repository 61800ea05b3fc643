"""Uploaded pictures are decoded and written afresh, so nothing of the sent file is kept."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from contextvars import copy_context
from functools import wraps
from io import BytesIO
from math import sqrt
from pathlib import Path
from threading import current_thread
from typing import IO, ParamSpec, TypeVar

from flask_babel import gettext as _
from PIL import ExifTags, Image, ImageCms, ImageOps
from PIL.JpegImagePlugin import JpegImageFile

from shop.core.errors import Refusal

Params = ParamSpec("Params")
Result = TypeVar("Result")

MAX_BYTES = 10 * 1024 * 1024
_LONGEST_SIDE = 2400
_LONGEST_SIDE_SENT = 30_000
# What fits in about 200 MB. An ordinary JPEG shrinks as it is read; WebP is held four times over.
_MOST_PIXELS = {"PNG": 32_000_000, "GIF": 32_000_000, "WEBP": 10_000_000}
_MOST_JPEG_PIXELS = 52_000_000
_MOST_PROGRESSIVE_PIXELS = 25_000_000
_STRIP_ROWS = 64

_THREAD = "pictures"
# By process id, since a thread does not survive a fork.
_workers: dict[int, ThreadPoolExecutor] = {}


def one_at_a_time(work: Callable[Params, Result]) -> Callable[Params, Result]:
    """Runs on the process's one picture thread, so four uploads need the memory of one.

    A lock would not do: the allocator keeps what each thread has freed for that thread.
    """

    @wraps(work)
    def queued(*args: Params.args, **kwargs: Params.kwargs) -> Result:
        if current_thread().name.startswith(_THREAD):
            return work(*args, **kwargs)
        worker = _workers.setdefault(os.getpid(), ThreadPoolExecutor(1, _THREAD))
        context = copy_context()
        return worker.submit(lambda: context.run(work, *args, **kwargs)).result()

    return queued


@one_at_a_time
def decode_picture(file: IO[bytes], *, field: str, tallest: int = _LONGEST_SIDE) -> Image.Image:
    data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise Refusal(_("That picture is over 10 MB. Choose a smaller one."), field=field)
    try:
        return _decoded(data, tallest)
    except Image.DecompressionBombError:
        message = _("That picture has too many pixels. Choose a smaller one.")
        raise Refusal(message, field=field) from None
    except (OSError, ValueError, SyntaxError):
        raise Refusal(_("Choose a JPEG, PNG or WebP picture."), field=field) from None


@one_at_a_time
def write_picture(
    picture: Image.Image, sizes: Iterable[tuple[Path, int]], *, tallest: int = _LONGEST_SIDE
) -> None:
    """Write one WebP file for each (path, greatest width)."""
    for path, width in sizes:
        copy = picture.copy()
        copy.thumbnail((width, tallest))
        path.parent.mkdir(parents=True, exist_ok=True)
        copy.save(path, "WEBP", quality=82)


def _decoded(data: bytes, tallest: int) -> Image.Image:
    stream = BytesIO(data)
    with closing(Image.open(stream, formats=("JPEG", "PNG", "WEBP", "GIF"))) as sent:
        most = _most_pixels(sent, header=data[: stream.tell()])
        if sent.width * sent.height > most or max(sent.size) > _LONGEST_SIDE_SENT:
            raise Image.DecompressionBombError
        size = _fitted(*sent.size, tallest)
        sent.draft(None, size)
        narrow = _narrowed(sent, size[0])
        orientation = sent.getexif().get(ExifTags.Base.Orientation, 1)
    del sent  # A WebP decoder keeps its buffers until then.
    clean = narrow.resize(size)
    clean.getexif()[ExifTags.Base.Orientation] = orientation
    ImageOps.exif_transpose(clean, in_place=True)
    clean.info.clear()
    return clean


def _most_pixels(sent: Image.Image, header: bytes) -> int:
    if not isinstance(sent, JpegImageFile):
        return _MOST_PIXELS[sent.format or ""]
    # A JPEG whose first scan lacks some of the colours is held whole, like a progressive one.
    colours = len(sent.getbands())
    scan_of_all = bytes((0xFF, 0xDA, 0, 6 + 2 * colours, colours))
    if header[-8 - 2 * colours :].startswith(scan_of_all) and "progressive" not in sent.info:
        return _MOST_JPEG_PIXELS
    return _MOST_PROGRESSIVE_PIXELS * 3 // max(colours, 3)


def _fitted(width: int, height: int, tallest: int) -> tuple[int, int]:
    by_area = _LONGEST_SIDE / sqrt(width * height)
    scale = min(1, _LONGEST_SIDE / width, tallest / height, by_area)
    return max(1, round(width * scale)), max(1, round(height * scale))


def _narrowed(sent: Image.Image, width: int) -> Image.Image:
    """Strip by strip, because converting or resizing the whole would copy it."""
    sent.load()
    narrow = Image.new("RGBA" if sent.has_transparency_data else "RGB", (width, sent.height))
    to_srgb = _to_srgb(sent)
    for top in range(0, sent.height, _STRIP_ROWS):
        strip = sent.crop((0, top, sent.width, min(top + _STRIP_ROWS, sent.height)))
        if to_srgb and strip.mode == "CMYK":
            strip = to_srgb.apply(strip)
        strip = strip.convert(narrow.mode).resize((width, strip.height))
        if to_srgb and sent.mode != "CMYK":
            to_srgb.apply_in_place(strip)
        narrow.paste(strip, (0, top))
    return narrow


def _to_srgb(sent: Image.Image) -> ImageCms.ImageCmsTransform | None:
    """The profile is not kept, and without it a phone's Display P3 colours would look dull."""
    if profile := sent.info.get("icc_profile"):
        mode = "RGBA" if sent.has_transparency_data else "RGB"
        source = "CMYK" if sent.mode == "CMYK" else mode
        # One that is damaged, or is for greys, leaves the colours as they are.
        with suppress(ImageCms.PyCMSError):
            return ImageCms.buildTransform(
                BytesIO(profile), ImageCms.createProfile("sRGB"), source, mode
            )
    return None
