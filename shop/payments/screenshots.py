"""Customers' proof of payment. It is kept outside the public folder."""

from pathlib import Path
from typing import IO

from shop.core.ids import new_uid
from shop.core.images import decode_picture, one_at_a_time, write_picture
from shop.core.scope import scoped_shop_id
from shop.core.settings import settings

_WIDTH = 1200
# A scrolling screenshot stays wide enough to read. WebP holds no more than 16,383 rows.
_TALLEST = 16_000


def screenshot_path(name: str) -> Path:
    return settings().data_dir / "uploads" / "private" / str(scoped_shop_id()) / name


@one_at_a_time
def store_screenshot(file: IO[bytes]) -> str:
    name = f"{new_uid()}.webp"
    picture = decode_picture(file, field="screenshot", tallest=_TALLEST)
    write_picture(picture, [(screenshot_path(name), _WIDTH)], tallest=_TALLEST)
    return name
