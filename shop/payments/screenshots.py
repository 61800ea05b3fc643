"""Customers' proof of payment. It is kept outside the public folder."""

from pathlib import Path
from typing import IO

from shop.core.ids import new_uid
from shop.core.images import decode_picture, write_picture
from shop.core.scope import scoped_shop_id
from shop.core.settings import settings

_WIDTH = 1200


def screenshot_path(name: str) -> Path:
    return settings().data_dir / "uploads" / "private" / str(scoped_shop_id()) / name


def store_screenshot(file: IO[bytes]) -> str:
    name = f"{new_uid()}.webp"
    write_picture(decode_picture(file, field="screenshot"), [(screenshot_path(name), _WIDTH)])
    return name
