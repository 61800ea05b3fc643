"""Working out what a statement's columns hold: by their headings, else by their contents."""

from dataclasses import replace

from babel.numbers import is_currency

from shop.imports.payments import flags
from shop.imports.payments.bank_files import LAYOUT, BankFile
from shop.imports.payments.flag_columns import find_flag_columns
from shop.imports.payments.headings import (
    currency_in,
    hinted_as,
    is_other_money,
    kind_named,
    named_as,
)
from shop.imports.payments.layouts import BALANCES, MAY_REPEAT, MONEY, Holds, Layout
from shop.imports.payments.money_columns import Sample, find_money_columns
from shop.imports.payments.row_texts import may_name_something
from shop.imports.tables import Table

Columns = dict[int, Holds]


def guess_layout(table: Table) -> Layout:
    """It may be incomplete: `check` says."""
    if isinstance(table, BankFile):
        return LAYOUT
    sample = Sample(table)
    columns = _by_headings(table, sample)
    if Holds.DATE not in columns.values():
        dates = (index for index in sample.free(columns) if sample.holds_dates(index))
        if (index := next(dates, None)) is not None:
            columns[index] = Holds.DATE
    columns |= find_money_columns(sample, columns)
    columns |= find_flag_columns(table, sample, columns)
    for index in sample.free(columns):
        columns[index] = _by_contents(table, sample, index, columns)
    return sample.layout(columns)


def is_told_by_headings(table: Table, layout: Layout) -> bool:
    return all(kind_named(table.headings[index]) in MONEY for index in layout.all(*MONEY))


def completed(first: Layout, table: Table) -> Layout:
    """A layout that the first release remembered, with the columns that it overlooked."""
    columns = list(first.columns)
    for index, holds in enumerate(guess_layout(table).columns):
        is_misread = holds is Holds.BALANCE_SIGN and columns[index] is Holds.DIRECTION
        if is_misread or (holds in BALANCES and columns[index] is Holds.TEXT):
            columns[index] = Holds.NOTHING
        if columns[index] is not Holds.NOTHING or holds in (*MONEY, Holds.DATE):
            continue
        if holds is Holds.ID or (holds is Holds.SENDER and holds in columns):
            columns[index] = Holds.TEXT
        elif holds in MAY_REPEAT or holds not in columns:
            columns[index] = holds
    return replace(first, columns=tuple(columns))


def _by_headings(table: Table, sample: Sample) -> Columns:
    ranked = []
    for index, heading in enumerate(table.headings):
        if found := named_as(heading):
            ranked.append((found[1], index, found[0]))
        elif (hint := hinted_as(heading)) is Holds.ID or (
            hint in (Holds.CREDIT, Holds.DEBIT) and sample.holds_amounts(index)
        ):
            ranked.append((100, index, hint))
    columns: Columns = {}
    for _rank, index, holds in sorted(ranked):
        if holds is Holds.DIRECTION or (
            holds in BALANCES and flags.are_plain_flags(sample.cells(index))
        ):
            continue
        if holds in MONEY and _has_unlike_twin(table, index):
            columns[index] = Holds.NOTHING
            sample.is_disputed = True
        elif holds in MAY_REPEAT or holds not in columns.values():
            columns[index] = holds
        elif holds not in (Holds.SENDER, Holds.RECEIVER):
            columns[index] = Holds.NOTHING
    return columns


def _has_unlike_twin(table: Table, index: int) -> bool:
    twins = [at for at in table.columns(table.headings[index]) if at != index]
    same_unit = (
        at for at in twins if currency_in(table.headings[at]) == currency_in(table.headings[index])
    )
    return any(row[at] != row[index] for at in same_unit for row in table.rows)


def _by_contents(table: Table, sample: Sample, index: int, columns: Columns) -> Holds:
    heading, cells, taken = table.headings[index], sample.cells(index), columns.values()
    if cells and all(len(cell) == 3 and cell.isupper() and is_currency(cell) for cell in cells):
        in_heading = any(currency_in(table.headings[i]) for i in columns if columns[i] in MONEY)
        is_own = sample.is_full(index) and not (in_heading or is_other_money(heading))
        return Holds.CURRENCY if is_own and Holds.CURRENCY not in taken else Holds.NOTHING
    is_status = cells and sample.is_full(index) and all(map(flags.is_status, cells))
    if is_status and Holds.STATUS not in taken and kind_named(heading) is None:
        return Holds.STATUS
    # An empty column may hold references in the next download.
    is_text = not cells or any(map(may_name_something, set(table.values(index))))
    return Holds.TEXT if is_text and not sample.holds_dates(index) else Holds.NOTHING
