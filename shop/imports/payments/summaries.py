"""Telling transfers from the rest of a statement: totals, balances, rulers and wrapped text."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from flask_babel import gettext as _

from shop.imports.payments.entries import BLANK, Figures
from shop.imports.payments.layouts import Holds, Layout
from shop.imports.tables import Row, Table
from shop.imports.tables.amounts import is_amount
from shop.imports.tables.dates import is_date
from shop.transfers.arrivals import LONGEST_NOTE, Line

_AS_ON = r"(?: ?\(?(?:as (?:on|of|at)|on|per|am|vom)? ?\d[\w ./,-]{5,20}\)?| \(\w{1,3}\))?\W{0,5}"
_OPENING = re.compile(
    r"\W{0,5}(opening bal(ance)?|beginning balance|(balance )?(brought forward|b/f)|beginsaldo"
    rf"|anfangssaldo|alter kontostand){_AS_ON}",
    re.IGNORECASE,
)
_CLOSING = re.compile(
    r"\W{0,5}(closing bal(ance)?|ending balance|(balance )?(carried forward|c/f)|eindsaldo"
    rf"|endsaldo|neuer kontostand){_AS_ON}",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"\W{0,5}((grand |sub ?|page |transactions? |day )?totals?( [a-z ()/]{1,30})?|sum|summe|totaal"
    r"|gesamt|মোট|সর্বমোট|कुल)\W{0,5}",
    re.IGNORECASE,
)
_PAGE = re.compile(r"\W{0,5}(page|pagina|seite) \d{1,4}\b", re.IGNORECASE)
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True, slots=True)
class Span:
    """Rows that the file says take the balance from one figure to another."""

    rows: range
    opening: Decimal
    closing: Decimal


@dataclass(slots=True)
class Sorted:
    transfers: list[Row] = field(default_factory=list)
    # What became of the other rows.
    lines: list[Line] = field(default_factory=list)
    openings: list[Decimal] = field(default_factory=list)
    closings: list[Decimal] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)

    @property
    def opening(self) -> Decimal | None:
        """Of the whole statement: not when each page has its own."""
        return self.openings[0] if len(set(self.openings)) == 1 else None

    @property
    def spans(self) -> list[Span]:
        if self.opening is None or len(set(self.closings)) != 1 or not self.transfers:
            return []
        return [Span(range(self.transfers[-1].number + 1), self.opening, self.closings[0])]


def sort_rows(table: Table, layout: Layout, figures: Figures) -> Sorted:
    sorter = _Sorter(layout, figures)
    problems = {problem.row: problem.message for problem in table.problems}
    for row in sorted([*table.rows, *table.misfits], key=lambda row: row.number):
        sorter.take(row, problems.pop(row.number, ""))
    sorter.found.lines += [Line(number, problem=text) for number, text in problems.items()]
    sorter.take_bare_total()
    for row, below in zip(table.skipped, [*table.skipped[1:], None], strict=False):
        sorter.note_balances(row, below)
        if row.number > table.heading_row and _TOTAL.fullmatch(row.filled[0]):
            sorter.found.totals.append(row)
    return sorter.found


class _Sorter:
    def __init__(self, layout: Layout, figures: Figures) -> None:
        self.found = Sorted()
        self._figures, self._width = figures, len(layout.columns)
        self._date, self._texts = layout.one(Holds.DATE), layout.all(Holds.TEXT)
        self._ids = layout.all(Holds.ID)
        # The number of the row that would carry on the last transfer's text.
        self._next = 0

    def take(self, row: Row, problem: str) -> None:
        if ignored := self._why_not_a_transfer(row):
            self.found.lines.append(Line(row.number, ignored=ignored))
        elif problem:
            self.found.lines.append(Line(row.number, problem=problem))
        else:
            self.found.transfers.append(row)
            self._next = row.number + 1

    def take_bare_total(self) -> None:
        """A last row with no date, or one called Total, whose figures are the sums of the rest."""
        *rows, last = self.found.transfers or [Row(0, [])]
        is_labelled = any(map(_TOTAL.fullmatch, last.filled)) and len(rows) > 1
        is_bare = self._date is not None and not any(last[i] for i in [self._date, *self._ids])
        if not rows or not (is_labelled or is_bare):
            return
        number = self._figures.number
        stated = {at: figure for at in self._figures.money if (figure := number(last[at]))}
        if stated and all(sum(number(row[at]) or 0 for row in rows) == stated[at] for at in stated):
            self.found.totals.append(self.found.transfers.pop())
            self.found.lines.append(Line(last.number, ignored=_("A total, not a transfer.")))

    def note_balances(self, row: Row, below: Row | None = None) -> None:
        """A label's figure stands in the balance column, or beside the label, or under it."""
        for at, cell in enumerate(row.cells):
            label, _colon, beside = cell[:100].partition(":")
            if not ((is_opening := _OPENING.fullmatch(label)) or _CLOSING.fullmatch(label)):
                continue
            if sum(map(_is_balance_label, row.filled)) == 1 and len(row.cells) >= self._width - 1:
                figure = self._figures.balance(row)
            else:
                figure = None
            if figure is None:
                figure = self._figure_near(row, at, beside.strip(), below)
            if figure is not None:
                (self.found.openings if is_opening else self.found.closings).append(figure)

    def _figure_near(self, row: Row, at: int, beside: str, below: Row | None) -> Decimal | None:
        column = next((i for i in range(at + 1, len(row.cells)) if row[i] not in BLANK), None)
        if not beside and is_amount(row[column]):
            figure = self._figures.number(row[column])
            is_overdrawn = column == self._figures.at[Holds.DEBIT] and column != at + 1
            return -figure if figure and is_overdrawn else figure
        under = below[at] if below and below.number == row.number + 1 else ""
        return self._figures.number(beside or under)

    def _why_not_a_transfer(self, row: Row) -> str:
        has_id = any(_DIGIT.search(row[index].strip("0")) for index in self._ids)
        has_money = any(_DIGIT.search(row[index]) for index in self._figures.money)
        if any(map(_is_balance_label, row.cells)) and not (has_id and has_money):
            self.note_balances(row)
            return str(_("A balance, not a transfer."))
        if has_money and _DIGIT.search(row[self._date]):
            return ""
        if any(map(_TOTAL.fullmatch, row.filled)) and has_money and not has_id:
            self.found.totals.append(row)
            return str(_("A total, not a transfer."))
        if has_money or is_date(row[self._date]):
            return ""
        if self._continues(row):
            return str(_("Continues row %(row)d.", row=self.found.transfers[-1].number))
        has_digits = any(_DIGIT.search(row[i]) for i in [self._date, *self._ids])
        if _PAGE.match(row.filled[0]) or not (has_digits or any(map(is_amount, row.filled))):
            return str(_("Not a transfer."))
        return ""

    def _continues(self, row: Row) -> bool:
        """A row with text alone, and no date or amount, carries on the row above it."""
        if row.number != self._next or len(row.cells) > self._width + 1:
            return False
        own = [self._date, *self._figures.money]
        if any(row[i] not in BLANK for i in own) or not any(row[i] for i in self._texts):
            return False
        above = self.found.transfers[-1]
        cells = above.cells + [""] * (len(row.cells) - len(above.cells))
        for index in self._texts:
            if row[index]:
                cells[index] = f"{above[index]}\n{row[index]}"[: 4 * LONGEST_NOTE]
        self.found.transfers[-1] = Row(above.number, cells)
        self._next += 1
        return True


def _is_balance_label(cell: str) -> bool:
    if not 3 <= len(cell) <= 100 or cell[0].isdigit():
        return False
    label = cell.partition(":")[0]
    return bool(_OPENING.fullmatch(label) or _CLOSING.fullmatch(label))
