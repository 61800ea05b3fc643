"""Finding the row of headings, or that there is none."""

from collections import Counter
from collections.abc import Set
from statistics import median_high

from shop.imports.tables.amounts import is_amount
from shop.imports.tables.dates import is_date
from shop.imports.tables.limits import MARGIN_ROWS
from shop.imports.tables.table import Row, heading_key

# Rulers and opening balances may stand between the headings and the first transfer.
_NEAR = 4
_CELLS_JUDGED = 100


def split_at_headings(
    rows: list[Row], known: Set[str], *, dated: bool, ragged: bool
) -> tuple[Row, list[Row], list[Row]]:
    """The headings, the rows above and the rows below. Absent headings are blank, in row 0."""
    top = rows[:MARGIN_ROWS]
    matches = [len(known & set(map(heading_key, row.cells))) for row in top]
    records = [index for index, row in enumerate(top) if dated and _is_record(row)]
    at = _above_records(top, matches, records) if records else _among_words(top, matches)
    if at is not None:
        return rows[at], rows[:at], rows[at + 1 :]
    widths = Counter(len(top[index].cells) for index in records)
    width = max(widths) if ragged else widths.most_common(1)[0][0]
    # A first row with a slip in it is data all the same, and is reported.
    usual = median_high(len(top[index].filled) for index in records)
    first = next(
        index
        for index, row in enumerate(top)
        if index in records or (_has_figures(row) and len(row.filled) >= max(3, usual - 1))
    )
    return Row(0, [""] * width), rows[:first], rows[first:]


def _among_words(top: list[Row], matches: list[int]) -> int:
    if max(matches) > 1:
        return matches.index(max(matches))
    widest = max(len(row.filled) for row in top)
    return next((index for index, row in enumerate(top) if _words(row) > 0.7 * widest), 0)


def _above_records(top: list[Row], matches: list[int], records: list[int]) -> int | None:
    usual = median_high(len(top[index].filled) for index in records)

    def leads_records(index: int) -> bool:
        return any(index < record <= index + _NEAR for record in records)

    wordy = [index for index, row in enumerate(top) if not _has_figures(row)]
    named = [
        index
        for index in range(len(top))
        if matches[index] > (1 if index in wordy else 2)
        and index not in records
        and 2 * len(top[index].filled) > usual
    ]
    if named:
        return max(named, key=lambda index: (leads_records(index), matches[index]))
    first_full = next(index for index in records if len(top[index].filled) >= usual)
    full = [index for index in wordy if index < first_full and _words(top[index]) > 0.7 * usual]
    return max(full, key=lambda index: (_words(top[index]), index), default=None)


def _words(row: Row) -> int:
    return sum(cell[0].isalpha() for cell in row.filled)


def _has_figures(row: Row) -> bool:
    return any(is_date(cell) or is_amount(cell) for cell in row.filled[:_CELLS_JUDGED])


def _is_record(row: Row) -> bool:
    cells = row.filled[:_CELLS_JUDGED]
    dates = [is_date(cell) for cell in cells]
    others = (cell for cell, is_one in zip(cells, dates, strict=True) if not is_one)
    return any(dates) and any(map(is_amount, others))
