"""Rows of text with commas, semicolons, tabs or bars between the cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Set
from itertools import chain, islice

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.imports.tables.limits import MARGIN_ROWS, MAX_BYTES, MAX_COLUMNS, too_many_columns
from shop.imports.tables.table import Row, heading_key

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[,;\t]*\n', re.IGNORECASE)
# Excel's way to keep leading zeros: ="00417".
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_END = "\x01"
# Far above the columns, since those inside quotation marks are counted too.
_MOST_SEPARATORS = 100 * MAX_COLUMNS

csv.field_size_limit(MAX_BYTES)


def delimited_rows(text: str, known: Set[str]) -> Iterator[Row]:
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        start = text[: 256 * 1024]
        separator = max(_SEPARATORS, key=lambda candidate: _fit(start, candidate, known))
    lines = chain(_lines(text, separator), [_END])
    for number, cells in enumerate(
        csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    ):
        if cells == [_END]:
            return
        if cells and cells[-1].endswith(_END):
            message = _("Row %(row)d opens a quotation mark that is never closed.", row=number)
            raise Refusal(message)
        if len(cells) > MAX_COLUMNS and any(cells):
            raise too_many_columns()
        if any(cells):
            yield Row(number, [_plain(cell.strip()) for cell in cells])


def _lines(text: str, separator: str) -> Iterator[str]:
    """The csv module builds all of a row's cells before they can be counted."""
    for line in io.StringIO(text):
        if line.count(separator) > _MOST_SEPARATORS:
            raise too_many_columns()
        yield line


def _plain(cell: str) -> str:
    if cell.startswith('="') and (formula := _TEXT_FORMULA.fullmatch(cell)):
        return formula[1]
    return cell


def _fit(text: str, separator: str, known: Set[str]) -> tuple[int, int, int]:
    """The right separator reveals known headings, and gives many rows the same width."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = [row for row in islice(reader, 2 * MARGIN_ROWS) if len(row) > 1]
    if not rows:
        return 0, 0, 0
    headings = max(len(known & set(map(heading_key, row[:100]))) for row in rows) if known else 0
    count, width = max((count, width) for width, count in Counter(map(len, rows)).items())
    return headings if headings > 1 else 0, count, width
