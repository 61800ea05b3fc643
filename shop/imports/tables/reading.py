"""Finding the table among titles, blank rows and footers."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Set

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.imports.tables import limits
from shop.imports.tables.decoding import decode
from shop.imports.tables.delimited import delimited_rows
from shop.imports.tables.heading_row import split_at_headings
from shop.imports.tables.old_workbook import old_workbook_rows
from shop.imports.tables.table import Problem, Row, Table, heading_key
from shop.imports.tables.web_page import declared_encoding, is_markup, web_page_rows

_PDF = re.compile(rb"\s{0,1000}%PDF")
_SUMMARY = re.compile(r"\W*(statement summary|summary|end of (the )?statement)\W*", re.IGNORECASE)
_TOTAL = re.compile(r"\W*((grand |sub ?)?totals?|sum|closing balance|মোট|कुल)\W*", re.IGNORECASE)
_REMARK = re.compile(
    r"\b(generated|exported|printed (on|by|at)|end of|page \d|totals?\b.*\d|\d+ (rows|records))"
    r"|^#|^(source|note)s?:",
    re.IGNORECASE,
)


def read_table(
    data: bytes,
    *,
    headings: Iterable[str] = (),
    encoding: str | None = None,
    dated: bool = False,
) -> Table:
    """Read CSV, xlsx, xls or an HTML table, told apart by content.

    `headings` are names that the heading row may hold: the row with most of them is taken. When
    no row has two, the first full row of words is. `dated` says that the data has a date and an
    amount in each row. Such a row is never taken for headings, and the table may then have none.
    """
    limits.check_size(data)
    known = {heading_key(name) for name in headings} - {""}
    notes: list[str] = []
    source, ragged = _rows_of(data, known, encoding, notes)
    if not (rows := _within_limits(source)):
        raise Refusal(_("The file is empty."))
    header, titles, body = split_at_headings(rows, known, dated=dated, ragged=ragged)
    table = Table(header.cells, header.number, skipped=titles, notes=notes)
    end = _footer_index(body, header, ragged=ragged)
    if end > limits.MAX_ROWS:
        raise limits.too_many_rows()
    _sort_rows(table, body[:end], ragged=ragged)
    table.skipped += body[end:]
    return table


def _rows_of(
    data: bytes, known: Set[str], encoding: str | None, notes: list[str]
) -> tuple[Iterator[Row], bool]:
    """The rows, and whether they leave off the empty cells at their ends."""
    if data.startswith(b"PK\x03\x04"):
        # Importing openpyxl takes longer than reading most CSV files.
        from shop.imports.tables.workbook import workbook_rows

        return workbook_rows(data, known, notes), True
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return old_workbook_rows(data, known, notes), True
    if _PDF.match(data):
        raise Refusal(_("This is a PDF. Download the file as CSV or Excel instead."))
    text, guessed = decode(data, encoding or declared_encoding(data))
    notes += guessed
    if is_markup(text):
        return web_page_rows(text), True
    return delimited_rows(text, known), False


def _within_limits(source: Iterator[Row]) -> list[Row]:
    rows, cells, grid = [], 0, 0
    for row in source:
        if len(row.cells) > limits.MAX_COLUMNS:
            raise limits.too_many_columns()
        if filled := len(row.cells) - row.cells.count(""):
            rows.append(row)
            cells, grid = cells + filled, grid + len(row.cells)
        if len(rows) > limits.MAX_ROWS + 2 * limits.MARGIN_ROWS:
            raise limits.too_many_rows()
        if cells > limits.MAX_CELLS or grid > limits.MAX_GRID:
            raise limits.too_many_cells()
    return rows


def _footer_index(body: list[Row], header: Row, *, ragged: bool) -> int:
    """Where the data ends. A last row that could be data with cells missing stays data."""
    floor = max(0, len(body) - limits.MARGIN_ROWS)
    end = len(body)
    for index in range(floor, end):
        cells = body[index].filled
        if len(cells) == 1 and _SUMMARY.fullmatch(cells[0]) and index:
            end = index
            break
    if len(header.filled) == 1:
        return end
    for index in range(end - 1, floor - 1, -1):
        row, cells = body[index], body[index].filled
        after_gap = index > 0 and row.number > body[index - 1].number + 1
        is_total = _TOTAL.fullmatch(cells[0]) and sum(cell[0].isalpha() for cell in cells) <= 2
        if is_total or (len(cells) == 1 and (after_gap or _REMARK.search(cells[0][:300]))):
            end = index
        elif len(cells) > 1 and (ragged or len(row.cells) * 2 > len(header.cells)):
            break
        elif _REMARK.search(cells[0][:300]):
            end = index
    return end


def _sort_rows(table: Table, body: list[Row], *, ragged: bool) -> None:
    """Keep the rows that fit the headings. A workbook's rows always do: cells cannot shift."""
    width = len(table.headings)
    named = max(
        index for index, text in enumerate(table.headings, 1) if text or not table.has_headings
    )
    widths = Counter(len(row.cells) for row in body)
    # Some programs end every row but the headings with a separator.
    trailing = widths[width + 1] > 1 and not widths[width]
    for row in body:
        count = len(row.cells)
        if row.cells == table.headings:
            table.skipped.append(row)
        elif ragged or named <= count <= width or (trailing and row.cells[width:] == [""]):
            table.rows.append(row)
        else:
            message = _(
                "This row has %(count)d cells but the headings have %(width)d. "
                "Look for a missing separator, or one inside a value without quotation marks."
            )
            table.problems.append(Problem(row.number, message % {"count": count, "width": width}))
            table.misfits.append(row)
