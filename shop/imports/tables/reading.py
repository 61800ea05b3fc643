"""Finding the table among titles, blank rows and footers."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Set

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.imports.tables import limits
from shop.imports.tables.decoding import decode
from shop.imports.tables.delimited import delimited_rows
from shop.imports.tables.table import Problem, Row, Table, heading_key

_SUMMARY = re.compile(r"\W*(statement summary|summary|end of (the )?statement)\W*", re.IGNORECASE)
_TOTAL = re.compile(r"\W*((grand |sub ?)?totals?|sum|closing balance|মোট|कुल)\W*", re.IGNORECASE)
_REMARK = re.compile(
    r"\b(generated|exported|printed (on|by|at)|end of|page \d|totals?\b.*\d|\d+ (rows|records))"
    r"|^#|^(source|note)s?:",
    re.IGNORECASE,
)


def read_table(data: bytes, *, headings: Iterable[str] = (), encoding: str | None = None) -> Table:
    """Read CSV or xlsx, told apart by content.

    `headings` are names that the heading row may hold: the row with most of them is taken. When
    no row has two, the first full row of words is.
    """
    limits.check_size(data)
    known = {heading_key(name) for name in headings} - {""}
    notes: list[str] = []
    is_workbook = data.startswith(b"PK\x03\x04")
    if is_workbook:
        # Importing openpyxl takes longer than reading most CSV files.
        from shop.imports.tables.workbook import workbook_rows

        rows = _within_limits(workbook_rows(data, known, notes))
    else:
        _refuse_other_formats(data)
        text, notes = decode(data, encoding)
        rows = _within_limits(delimited_rows(text, known))
    if not rows:
        raise Refusal(_("The file is empty."))
    at = _heading_index(rows, known)
    header, body = rows[at], rows[at + 1 :]
    table = Table(header.cells, header.number, skipped=rows[:at], notes=notes)
    end = _footer_index(body, header, ragged=is_workbook)
    if end > limits.MAX_ROWS:
        raise limits.too_many_rows()
    _sort_rows(table, body[:end], ragged=is_workbook)
    table.skipped += body[end:]
    return table


def _refuse_other_formats(data: bytes) -> None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise Refusal(
            _("This is an old or password-protected Excel file. Save it as plain xlsx or as CSV.")
        )
    if data.startswith(b"%PDF"):
        raise Refusal(_("This is a PDF. Download the file as CSV or xlsx instead."))
    if data[:200].lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml", b"<table")):
        raise Refusal(_("This is a web page or XML. Open it in a spreadsheet and save it as CSV."))


def _within_limits(source: Iterator[Row]) -> list[Row]:
    rows = []
    for row in source:
        if len(row.cells) > limits.MAX_COLUMNS:
            raise limits.too_many_columns()
        if any(row.cells):
            rows.append(row)
        if len(rows) > limits.MAX_ROWS + 2 * limits.MARGIN_ROWS:
            raise limits.too_many_rows()
    return rows


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _heading_index(rows: list[Row], known: Set[str]) -> int:
    top = rows[: limits.MARGIN_ROWS]
    matches = [len(known & set(map(heading_key, row.cells))) for row in top]
    if max(matches) > 1:
        return matches.index(max(matches))
    widest = max(len(_filled(row)) for row in top)
    for index, row in enumerate(top):
        words = [cell for cell in _filled(row) if cell[0].isalpha()]
        if len(words) > 0.7 * widest:
            return index
    return 0


def _footer_index(body: list[Row], header: Row, *, ragged: bool) -> int:
    """Where the data ends. A last row that could be data with cells missing stays data."""
    floor = max(0, len(body) - limits.MARGIN_ROWS)
    end = len(body)
    for index in range(floor, end):
        cells = _filled(body[index])
        if len(cells) == 1 and _SUMMARY.fullmatch(cells[0]) and index:
            end = index
            break
    if len(_filled(header)) == 1:
        return end
    for index in range(end - 1, floor - 1, -1):
        row, cells = body[index], _filled(body[index])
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
    named = max(index for index, text in enumerate(table.headings, 1) if text)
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
