"""Finding the row's debit or credit flag, and telling it from the balance's."""

import re
from itertools import permutations

from shop.imports.payments.flags import are_plain_flags, flag_says_debit, plain_flag, word_of
from shop.imports.payments.headings import hinted_as, kind_named, named_as
from shop.imports.payments.layouts import Holds, Layout
from shop.imports.payments.money_columns import Sample, follows_balance
from shop.imports.tables import Table, heading_key


def find_flag_columns(table: Table, sample: Sample, columns: dict[int, Holds]) -> dict[int, Holds]:
    layout = sample.layout(columns)
    plain, kinds = [], []
    for index in sample.free(columns):
        heading, found = table.headings[index], _flags_in(sample, index)
        is_named = Holds.DIRECTION in (kind_named(heading), hinted_as(heading))
        if found:
            # One letter all the way down could be any kind of code.
            is_clear = len(found) > 1 or len(word_of(min(found))) > 1 or not heading_key(heading)
            if is_named or (is_clear and _bears_out(sample, index, layout)):
                plain.append(index)
        elif is_named and any(flag_says_debit(c) is not None for c in set(table.values(index))):
            kinds.append(index)
    chosen = dict.fromkeys(plain, Holds.NOTHING)
    if (of_balance := _flag_of_balance(sample, plain, columns)) is not None:
        chosen[of_balance] = Holds.BALANCE_SIGN
        plain.remove(of_balance)
    plain.sort(key=lambda index: (named_as(table.headings[index]) or (None, 100))[1])
    readings = {tuple(plain_flag(row[index]) for row in sample.table.rows) for index in plain}
    if len(readings) > 1 and _heading_of(table, plain[0]) == _heading_of(table, plain[1]):
        return chosen
    return chosen | dict.fromkeys([*plain, *kinds][:1], Holds.DIRECTION)


def _flags_in(sample: Sample, index: int) -> set[str]:
    """None unless nearly all of its cells are flags. The odd one out is reported with its row."""
    cells = list(sample.table.values(index))
    flags = [cell for cell in cells if plain_flag(cell) is not None]
    return set(flags) if 3 * len(flags) >= 2 * len(cells) and are_plain_flags(set(flags)) else set()


def _bears_out(sample: Sample, flag: int, layout: Layout) -> bool:
    """Where amounts have a direction of their own, a true flag mostly says the same."""
    amount, debit = layout.one(Holds.AMOUNT), layout.one(Holds.DEBIT)
    rows = [row for row in sample.table.rows if row[flag]]
    out = {row.number for row in rows if row[amount][:1] == "-" or re.search("[1-9]", row[debit])}
    said = {row.number for row in rows if plain_flag(row[flag])}
    return said == out or (debit is None and (not out or len(said) > len(out)))


def _flag_of_balance(sample: Sample, plain: list[int], columns: dict[int, Holds]) -> int | None:
    """By the figures where they tell, and otherwise the flag that follows the balance."""
    layout = sample.layout(columns)
    if (balance := layout.one(Holds.BALANCE)) is None or not plain:
        return None
    if layout.all(Holds.CREDIT) and layout.all(Holds.DEBIT):
        at_odds = (index for index in plain if not _bears_out(sample, index, layout))
        return balance + 1 if balance + 1 in plain else next(at_odds, None)
    if len(plain) == 2:
        proven = [
            other
            for own, other in permutations(plain)
            if follows_balance(sample, columns | {own: Holds.DIRECTION, other: Holds.BALANCE_SIGN})
        ]
        if len(proven) == 1:
            return proven[0]
    if balance + 1 not in plain:
        return None
    heading = _heading_of(sample.table, balance + 1)
    is_rows_own = "type" in heading and "bal" not in heading
    if len(sample.cells(balance + 1)) > 1:
        is_rows_own |= follows_balance(sample, columns | {balance + 1: Holds.DIRECTION})
    return None if is_rows_own and len(plain) == 1 else balance + 1


def _heading_of(table: Table, index: int) -> str:
    return heading_key(table.headings[index])
