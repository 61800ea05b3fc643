"""Finding the amounts and the balance among columns whose headings do not say."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import permutations

from shop.core.errors import Refusal
from shop.imports.payments.balances import chains_of
from shop.imports.payments.entries import BLANK, Figures
from shop.imports.payments.headings import hinted_as, is_other_money
from shop.imports.payments.layouts import BALANCES, MONEY, Holds, Layout
from shop.imports.tables import DateOrder, Table, Unreadable
from shop.imports.tables.amounts import is_amount
from shop.imports.tables.dates import is_date

_ROWS_JUDGED = 200
# Any more columns of figures are left to staff, rather than tried in every combination.
_MOST_FIGURES = 8
_CODE = re.compile(r"0\d+|\d{8,}")
_DIGIT = re.compile(r"\d")
# Its three decimal places let any amount be tried.
_ANY_CURRENCY = "KWD"


class Sample:
    """A table's first rows, without rulers and wrapped text."""

    def __init__(self, table: Table) -> None:
        top = table.rows[:_ROWS_JUDGED]
        rows = [row for row in top if sum(bool(_DIGIT.search(c)) for c in row.cells) > 1]
        self.table = Table(table.headings, table.heading_row, rows or top)
        # Two columns that differ are both headed as the amount.
        self.is_disputed = False

    def layout(self, columns: dict[int, Holds]) -> Layout:
        width = range(len(self.table.headings))
        return Layout(tuple(columns.get(index, Holds.NOTHING) for index in width))

    def free(self, columns: dict[int, Holds]) -> list[int]:
        return [index for index in range(len(self.table.headings)) if index not in columns]

    def cells(self, index: int) -> set[str]:
        return set(self.table.values(index))

    def is_full(self, index: int) -> bool:
        return 5 * len(list(self.table.values(index))) >= 4 * len(self.table.rows)

    def holds_dates(self, index: int) -> bool:
        return self._mostly(index, is_date)

    def holds_amounts(self, index: int) -> bool:
        return self._mostly(
            index, lambda cell: is_amount(cell) and not _CODE.fullmatch(cell) and not is_date(cell)
        )

    def counts_rows(self, index: int) -> bool:
        cells = [row[index] for row in self.table.rows]
        return len(cells) > 1 and cells == [str(number + 1) for number in range(len(cells))]

    def _mostly(self, index: int, fits: Callable[[str], bool]) -> bool:
        cells = [cell for cell in self.table.values(index) if cell not in BLANK]
        return bool(cells) and 2 * sum(map(fits, cells)) >= len(cells) + (len(cells) > 2)


def find_money_columns(sample: Sample, columns: dict[int, Holds]) -> dict[int, Holds]:
    """Only what the figures prove, or what no other column could be."""
    taken, headings = set(columns.values()), sample.table.headings
    figures = [
        index
        for index in sample.free(columns)
        if sample.holds_amounts(index) and not sample.counts_rows(index)
    ]
    has_money = bool(taken & {Holds.AMOUNT, Holds.CREDIT})
    if sample.is_disputed or (has_money and taken & set(BALANCES)):
        return {}
    if len(figures) <= _MOST_FIGURES:
        proven = [
            choice
            for choice in _choices(sample, figures, taken)
            if follows_balance(sample, columns | choice)
        ]
        amounts = {tuple((i, h) for i, h in choice.items() if h in MONEY) for choice in proven}
        if len(amounts) == 1:
            return proven[0]
    if has_money or Holds.DEBIT in taken:
        return {}
    hinted = [index for index in figures if hinted_as(headings[index]) is Holds.AMOUNT]
    match hinted or figures:
        case [index] if sample.is_full(index) and not is_other_money(headings[index]):
            return {index: Holds.AMOUNT}
    return {}


def follows_balance(sample: Sample, columns: dict[int, Holds]) -> bool:
    entries = []
    with suppress(Refusal):
        layout = sample.layout(columns)
        figures = Figures(sample.table, layout, _ANY_CURRENCY, DateOrder.DAY_FIRST)
        for row in sample.table.rows if layout.all(Holds.AMOUNT, Holds.CREDIT) else ():
            with suppress(Unreadable):
                entries.append(figures.entry(row))
    steps = [step for chain in chains_of(entries) for step in chain.steps if step.change]
    return bool(steps) and 5 * sum(step.fits for step in steps) >= 4 * len(steps)


def _choices(sample: Sample, figures: list[int], taken: set[Holds]) -> Iterator[dict[int, Holds]]:
    amounts: list[dict[int, Holds]] = [{}]
    if not taken & {Holds.AMOUNT, Holds.CREDIT}:
        full = [index for index in figures if sample.is_full(index)]
        amounts = [{index: Holds.AMOUNT} for index in full if Holds.DEBIT not in taken]
        amounts += [
            {credit: Holds.CREDIT, debit: Holds.DEBIT}
            for credit, debit in permutations(figures, 2)
            if Holds.DEBIT not in taken and _take_turns(sample, credit, debit)
        ]
    for amount in amounts:
        if taken & set(BALANCES):
            yield amount
            continue
        others = [index for index in figures if index not in amount]
        for holds in BALANCES:
            yield from (amount | {index: holds} for index in others)


def _take_turns(sample: Sample, one: int, other: int) -> bool:
    both = (
        re.search("[1-9]", row[one]) and re.search("[1-9]", row[other]) for row in sample.table.rows
    )
    return not any(both)
