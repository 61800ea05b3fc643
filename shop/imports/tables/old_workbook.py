"""Rows of an Excel 97-2003 workbook.

A damaged file can send xlrd round a loop that fills the memory, so it runs in a process of its own.
"""

import json
import subprocess
import sys
from collections.abc import Iterator, Set
from itertools import islice
from pathlib import Path

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.imports.tables import limits
from shop.imports.tables.table import Number, Row, heading_key

_READER = Path(__file__).with_name("old_workbook_process.py")
_SECONDS = 40

# A row's number, and its filled cells: column, text and whether it is a number.
_Cells = tuple[int, list[tuple[int, str, bool]]]


def old_workbook_rows(data: bytes, known: Set[str], notes: list[str]) -> Iterator[Row]:
    """The visible sheet with the most known headings; the first of them in a tie."""
    sheets = _sheets_of(data)
    if not sheets:
        return
    name, lines = max(sheets, key=lambda sheet: _fit(sheet[1], known))
    if len(sheets) > 1:
        notes.append(_("Only the sheet “%(name)s” was read.", name=name))
    yield from map(_row, lines)


def _sheets_of(data: bytes) -> list[tuple[str, list[bytes]]]:
    try:
        done = subprocess.run(  # noqa: S603
            [sys.executable, "-P", str(_READER)],
            input=data,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=_SECONDS,
            check=True,
        )
    except subprocess.SubprocessError:
        message = _(
            "This Excel file is damaged, too large or protected by a password. "
            "Open it in a spreadsheet and save it as CSV."
        )
        raise Refusal(message) from None
    sheets: list[tuple[str, list[bytes]]] = []
    for line in done.stdout.splitlines():
        if line.startswith(b'"'):
            sheets.append((json.loads(line), []))
        else:
            sheets[-1][1].append(line)
    return sheets


def _fit(lines: list[bytes], known: Set[str]) -> int:
    rows = map(_row, islice(lines, limits.MARGIN_ROWS))
    return max((len(known & set(map(heading_key, row.cells))) for row in rows), default=-1)


def _row(line: bytes) -> Row:
    found: _Cells = json.loads(line)
    number, filled = found
    cells = [""] * (filled[-1][0] + 1)
    for column, text, is_number in filled:
        cells[column] = Number(text) if is_number else text
    return Row(number, cells)
