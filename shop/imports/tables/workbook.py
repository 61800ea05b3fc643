"""Rows of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Set
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from typing import Any

import openpyxl
from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.imports.tables import limits
from shop.imports.tables.table import Number, Row, heading_key

_MEGABYTE = 1024 * 1024
_MAX_UNPACKED = 200 * _MEGABYTE
# Sheets are streamed. The other parts are held in memory whole.
_MAX_STRINGS = 50 * _MEGABYTE
_MAX_OTHER_XML = 10 * _MEGABYTE
# Real sheets pack about tenfold.
_MAX_RATIO = 100
_LAST_EXCEL_ROW = 1_048_576
_FILLED_ROW = re.compile(
    rb"</(?:\w+:)?(?:v|is)>\s*</(?:\w+:)?c>(?:\s*<[^<>]*/>)*\s*</(?:\w+:)?row>"
)


def workbook_rows(data: bytes, known: Set[str], notes: list[str]) -> Iterator[Row]:
    """The visible sheet with the most known headings; the first of them in a tie."""
    try:
        _check_unpacked_size(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheet = sheets[0]
        if len(sheets) > 1:
            sheet = max(sheets, key=lambda candidate: _fit(candidate, known))
            notes.append(_("Only the sheet “%(name)s” was read.", name=sheet.title))
        yield from _rows(sheet)
    except Refusal:
        raise
    except Exception as error:
        # The zip, XML and workbook layers each fail in their own ways.
        raise Refusal(_("This is not a readable xlsx workbook. Save it as xlsx or CSV.")) from error


def _check_unpacked_size(data: bytes) -> None:
    """Declared sizes can be trusted: `zipfile` reads no further than they say."""
    too_large = Refusal(_("The workbook is too large once unpacked. Split it, or save it as CSV."))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        if unpacked > min(_MAX_UNPACKED, max(_MAX_OTHER_XML, len(data) * _MAX_RATIO)):
            raise too_large
        for part in parts:
            if "worksheets/" in part.filename:
                _check_row_count(archive, part)
            elif part.file_size > (
                _MAX_STRINGS if "sharedStrings" in part.filename else _MAX_OTHER_XML
            ):
                raise too_large


def _check_row_count(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> None:
    """A quick count, so that a long sheet is refused before it is parsed."""
    rows = 0
    with archive.open(part) as xml:
        while chunk := xml.read(_MEGABYTE):
            rows += len(_FILLED_ROW.findall(chunk))
            if rows > limits.MAX_ROWS + 2 * limits.MARGIN_ROWS:
                raise limits.too_many_rows()


def _fit(sheet: Any, known: Set[str]) -> int:
    rows = islice(_rows(sheet), limits.MARGIN_ROWS)
    return max((len(known & set(map(heading_key, row.cells))) for row in rows), default=-1)


def _rows(sheet: Any) -> Iterator[Row]:
    # Many programs write a wrong size into the sheet.
    sheet.reset_dimensions()
    seen = 0
    for number, cells in enumerate(islice(sheet.iter_rows(), _LAST_EXCEL_ROW), 1):
        seen += len(cells)
        if seen > limits.MAX_GRID:
            raise limits.too_many_cells()
        texts = ["" if cell.value is None else _text(cell) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield Row(number, texts)


def _text(cell: Any) -> str:
    match cell.value:
        case bool(value):
            return str(value).upper()
        case int(value) if set(cell.number_format) == {"0"}:
            return Number(str(value).zfill(len(cell.number_format)))
        case int(value):
            return Number(value)
        case float(value):
            # Excel shows 15 digits; the rest is binary noise.
            return Number(f"{Decimal(f'{value:.15g}'):f}")
        case datetime() as value:
            return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
        case date() | time() as value:
            return value.isoformat()
        case value:
            return str(value).replace("_x000D_", "").replace("\r\n", "\n").strip()
