"""Public pictures, kept in a few widths so that a phone fetches a small one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from PIL import Image

from shop.catalog.options import Options, options_key
from shop.core.ids import new_uid
from shop.core.images import decode_picture, write_picture
from shop.core.scope import scoped_shop_id
from shop.core.settings import settings

WIDTHS = (160, 480, 960)
MOST_ON_A_PRODUCT = 30

# Pairs of an option and its value, such as (("Colour", "Blue"),). A variant must have them all.
Tie = tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True)
class Picture:
    name: str
    # Its shape, so that a page does not jump as it loads. Zero where that is not known.
    width: int = 0
    height: int = 0
    shows: tuple[Tie, ...] = ()

    @property
    def is_drawing(self) -> bool:
        """The demo's pictures are SVG and fit any width. Uploads never are."""
        return self.name.endswith(".svg")

    @property
    def is_whole(self) -> bool:
        """Whether the current shop has its file in every width."""
        return all((media_folder() / self.file_name(width)).exists() for width in WIDTHS)

    def file_name(self, width: int) -> str:
        return self.name if self.is_drawing else f"{self.name}-{width}.webp"


def media_folder() -> Path:
    return settings().data_dir / "uploads" / "public" / str(scoped_shop_id())


def store_picture(file: IO[bytes], *, field: str) -> Picture:
    picture = Picture(new_uid())
    sizes = [(media_folder() / picture.file_name(width), width) for width in WIDTHS]
    write_picture(decode_picture(file, field=field), sizes)
    return stored_picture(picture.name) or picture


def stored_picture(name: str) -> Picture | None:
    """One that was uploaded to this shop, whether or not anything shows it yet."""
    path = media_folder() / Picture(name).file_name(WIDTHS[-1])
    if not re.fullmatch("[0-9a-z]{1,40}", name) or not path.is_file():
        return None
    with Image.open(path) as image:
        return Picture(name, *image.size)


def picture_for(pictures: Sequence[Picture], options: Options) -> Picture | None:
    """The one tied most closely to a variant, or else one that shows no other variant."""
    if not any(picture.shows for picture in pictures):
        return next(iter(pictures), None)
    own = options_key(options)

    def closeness(picture: Picture) -> int:
        fitting = (len(tie) for tie in picture.shows if options_key(dict(tie)) <= own)
        return max(fitting, default=-1 if picture.shows else 0)

    return max(pictures, key=closeness)


def ties_for(shown: Sequence[Options], among: Sequence[Options]) -> tuple[Tie, ...]:
    """Names the `shown` variants by their colour, say, where they are all of that colour."""
    for pair in shown[0].items() if shown else ():
        alike = [options for options in among if pair in options.items()]
        if set(map(options_key, alike)) == set(map(options_key, shown)):
            return ((pair,),)
    return tuple(tuple(options.items()) for options in shown if options)
