"""The words and ids in a statement's rows, and the key of a row that has no id."""

import hashlib
import re
from collections.abc import Iterator

from shop.core.text import ascii_digits, fold, one_line
from shop.imports.payments.entries import Entry, is_time
from shop.imports.payments.flags import flag_says_debit
from shop.imports.payments.headings import holds_loose_ids, kind_named
from shop.imports.payments.layouts import BALANCES, Holds, Layout
from shop.imports.payments.row_ids import ids_in, is_id, upi_number_in
from shop.imports.tables import Row, Table
from shop.imports.tables.amounts import is_amount
from shop.imports.tables.dates import is_date
from shop.payments.transaction_ids import labelled_ids, transaction_key
from shop.transfers.arrivals import LONGEST_NOTE
from shop.transfers.references import references_in

_LONGEST_TEXT = 4 * LONGEST_NOTE
_WALLET_PAYER = re.compile(r"\bfrom (01\d{9})\b", re.IGNORECASE)
_WALLETS = ("bkash", "nagad")
_SHORTEST_LOOSE_ID = 8
_LONG_NUMBER = re.compile(r"\+?\d{8,}")
_NOT_A_FIGURE = re.compile(r"[^\W\d_]{10}|[^\W\d_]\d+[^\W\d_]")
_WORD = re.compile(r"\w+")


class Texts:
    def __init__(self, table: Table, layout: Layout, provider: str) -> None:
        named = [kind_named(heading) for heading in table.headings]
        texts = [index for index in layout.all(Holds.TEXT) if named[index] not in BALANCES]
        self._narration = [index for index in texts if named[index] is Holds.TEXT]
        self._others = [index for index in texts if named[index] is not Holds.TEXT]
        self._unread = [index for index in layout.all(Holds.NOTHING) if named[index] is None]
        self._ids = {i: holds_loose_ids(table.headings[i]) for i in layout.all(Holds.ID)}
        self._sender, self._flag = layout.one(Holds.SENDER), layout.one(Holds.DIRECTION)
        self._kinds = [
            index
            for index, holds in enumerate(layout.columns)
            if holds is Holds.DIRECTION or (holds is Holds.TEXT and named[index] is Holds.DIRECTION)
        ]
        self._letters_are_ids = provider in _WALLETS

    def kinds(self, row: Row) -> list[str]:
        """What the row calls itself, such as Cashback or Reversal."""
        return [row[index] for index in self._kinds if row[index]]

    def note(self, row: Row) -> str:
        cells = dict.fromkeys(self._cells(row))
        text = one_line(ascii_digits(" ".join(cell[:_LONGEST_TEXT] for cell in cells)))
        if len(text) <= LONGEST_NOTE:
            return text
        cut_off = references_in(text[: 4 * _LONGEST_TEXT]) - references_in(text[:100])
        kept = " ".join(sorted(cut_off, key=text.upper().rfind)[-40:])
        return f"{text[: LONGEST_NOTE - len(kept) - 2]}… {kept}".strip()

    def sender(self, row: Row, note: str) -> str:
        if sender := one_line(row[self._sender])[:100]:
            return sender
        return payer[1] if (payer := _WALLET_PAYER.search(note)) else ""

    def ids(self, row: Row) -> dict[str, str]:
        """Each id by its key, the one that the customer is likeliest to know first."""
        # Apart, so that "UPI" in one column cannot make an id of an account number in the next.
        texts = ["\n".join(filter(None, (row[index] for index in self._narration)))]
        texts += [row[index] for index in self._others]
        texts = [ascii_digits(text[:_LONGEST_TEXT]) for text in texts if text]
        upi = next(filter(None, map(upi_number_in, texts)), "")
        found = ids_in([row[i] for i in self._ids if not self._is_text(row, i)], upi)
        if not found:
            found = next(filter(None, (labelled_ids(one_line(text)) for text in texts)), [])[-1:]
        return {transaction_key(each): each for each in found}

    def digest(self, entry: Entry, *, with_balance: bool) -> str:
        """The same in every download that has the row, however its text columns are mapped."""
        row = entry.row
        unread = (row[index] for index in self._unread if may_name_something(row[index]))
        words = _WORD.findall(fold(ascii_digits(" ".join([*self._cells(row), *unread]))))
        words += _WORD.findall(fold(row[self._sender]))
        balance = entry.after if entry.after is not None else entry.before
        parts = (
            *(entry.day, entry.time, f"{entry.value.normalize():f}", entry.currency),
            f"{balance.normalize():f}" if with_balance and balance is not None else "",
            *sorted(word.lstrip("0") for word in words),
        )
        content = "|".join(map(str, parts)).encode(errors="replace")
        return hashlib.sha256(content).hexdigest()[:16].upper()

    def _cells(self, row: Row) -> Iterator[str]:
        yield from (row[index] for index in self._narration if row[index])
        yield from (row[i] for i in self._others if row[i] and not _is_figure(row[i]))
        yield from (row[i] for i in self._ids if row[i].strip("0-") and self._is_text(row, i))
        if (flag := row[self._flag]) and flag_says_debit(flag) is None:
            yield flag

    def _is_text(self, row: Row, index: int) -> bool:
        """What stands among the ids, and could stand beside another payment too."""
        key = transaction_key(cell := row[index][:200])
        if key.isalpha():
            return not (self._letters_are_ids and not self._ids[index] and is_id(cell))
        is_short = self._ids[index] and len(key) < _SHORTEST_LOOSE_ID and "E+" not in cell.upper()
        return is_short or not key or len(cell) > 100


def may_name_something(cell: str) -> bool:
    """Words or a long number, and not a date, time or amount."""
    if _LONG_NUMBER.fullmatch(cell):
        return not is_date(cell)
    return _WORD.search(cell) is not None and not cell.isdigit() and not _is_figure(cell)


def _is_figure(cell: str) -> bool:
    """A bare whole number is not: it may be an invoice's."""
    if len(cell) > 40 or cell.isdigit() or cell.isalpha() or _LONG_NUMBER.fullmatch(cell):
        return False
    if _NOT_A_FIGURE.search(cell) and ":" not in cell:
        return False
    has_decimals = re.search(r"\d[.,]\d", cell) is not None
    return (has_decimals and is_amount(cell)) or is_time(cell) or is_date(cell)
