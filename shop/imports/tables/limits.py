"""How large a file may be."""

from typing import IO

from flask_babel import gettext as _

from shop.core.errors import Refusal

MAX_BYTES = 20 * 1024 * 1024
MAX_ROWS = 200_000
MAX_COLUMNS = 2_000
# Filled ones. Short cells take twenty times their size in memory.
MAX_CELLS = 4_000_000
# With the empty ones between them.
MAX_GRID = 20_000_000
# How many rows may stand above the headings, and how many below the data.
MARGIN_ROWS = 60


def read_limited(stream: IO[bytes]) -> bytes:
    """An upload's or a file's bytes, without reading past the size limit."""
    data = stream.read(MAX_BYTES + 1)
    check_size(data)
    return data


def check_size(data: bytes) -> None:
    if len(data) > MAX_BYTES:
        raise Refusal(_("The file is larger than 20 MB. Split it into smaller files."))


def too_many_rows() -> Refusal:
    return Refusal(_("The file has more than 200,000 rows. Split it into smaller files."))


def too_many_columns() -> Refusal:
    return Refusal(_("The file has more than 2,000 columns. Remove those that are not needed."))


def too_many_cells() -> Refusal:
    return Refusal(_("The sheet has too many cells. Remove the columns that are not needed."))
