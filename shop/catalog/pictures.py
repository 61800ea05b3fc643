"""Public pictures, kept in a few widths so that a phone fetches a small one."""

from dataclasses import dataclass
from pathlib import Path
from typing import IO

from shop.core.ids import new_uid
from shop.core.images import decode_picture, write_picture
from shop.core.scope import scoped_shop_id
from shop.core.settings import settings

WIDTHS = (160, 480, 960)


@dataclass(frozen=True, slots=True)
class Picture:
    name: str

    @property
    def is_drawing(self) -> bool:
        """The demo's pictures are SVG and fit any width. Uploads never are."""
        return self.name.endswith(".svg")

    def file_name(self, width: int) -> str:
        return self.name if self.is_drawing else f"{self.name}-{width}.webp"


def media_folder() -> Path:
    return settings().data_dir / "uploads" / "public" / str(scoped_shop_id())


def store_picture(file: IO[bytes], *, field: str) -> Picture:
    picture = Picture(new_uid())
    sizes = [(media_folder() / picture.file_name(width), width) for width in WIDTHS]
    write_picture(decode_picture(file, field=field), sizes)
    return picture
