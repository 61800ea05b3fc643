"""Reading a statement's rows, once it is known what its columns hold."""

import hashlib
import re
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date

from babel.numbers import is_currency
from flask_babel import gettext as _

from shop.core.text import ascii_digits, fold, one_line
from shop.imports import tables
from shop.imports.payments.layouts import Holds, Layout, currency_in, flag_says_debit
from shop.imports.tables import Row, Table, Unreadable, heading_key
from shop.payments.transaction_ids import LONGEST, labelled_ids, transaction_key
from shop.transfers.arrivals import LONGEST_NOTE, Arrival, Line, Reason, Source

_SOURCES = frozenset({Source.STATEMENT})
_BLANK = ("", "-", "--", "–", "—")
_SUCCESSFUL = {"", "success", "successful", "completed", "complete", "settled", "booked", "posted"}
_SUCCESSFUL |= {"cleared", "captured", "paid", "received", "credited", "ok", "approved", "সফল"}
_BALANCE = re.compile(r"\b(?:opening|closing) balance\b|\b(?:brought|carried) forward\b", re.I)
_CASHBACK = re.compile(r"\W*cash ?back\b", re.IGNORECASE)
_GOES_OUT = re.compile(r"(?:paid|sent|payment|send money|transfer) to\b|cash out\b", re.IGNORECASE)
# The bank puts its own number before anything that the payer typed.
_UPI_NUMBER = re.compile(r"\b(?:UPI|IMPS)\b.*?(?<![\w.@])(\d{12})(?![\w@])", re.IGNORECASE)
_BROKEN_NUMBER = re.compile(r"(?<=\d) ?\n ?(?=\d)")
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)
_GROUPED = re.compile(r"\d{1,3}(?:[,.\s]\d{3}){2,}")
_WALLET_PAYER = re.compile(r"\bfrom (01\d{9})\b", re.IGNORECASE)


def read_rows(
    table: Table, layout: Layout, provider: str, *, currency: str, country: str
) -> list[Line]:
    """A line for every row of the table. `currency` is for rows that do not name their own."""
    reader = _Reader(table, layout, provider, currency, country)
    lines = [Line(problem.row, problem=problem.message) for problem in table.problems]
    rows, continuations = reader.join_continuations(table.rows)
    for row in rows:
        try:
            lines.append(reader.read(row))
        except Unreadable as error:
            lines.append(Line(row.number, problem=error.message))
    return sorted(_hold_doubtful(lines) + continuations, key=lambda line: line.row)


class _Reader:
    def __init__(
        self, table: Table, layout: Layout, provider: str, currency: str, country: str
    ) -> None:
        self._provider = provider
        self._at = {holds: layout.one(holds) for holds in Holds}
        self._ids, self._texts = layout.all(Holds.ID), layout.all(Holds.TEXT)
        self._money = [i for h in (Holds.AMOUNT, Holds.CREDIT, Holds.DEBIT) for i in layout.all(h)]
        named = (currency_in(table.headings[index]) for index in self._money)
        self._currency = next(filter(None, named), currency)
        self._mark = layout.decimal_mark or tables.decimal_mark_of(
            table.values(*self._money), currency=self._currency
        )
        self._order = layout.date_order or tables.date_order_of(
            table.values(self._at[Holds.DATE]), usual=tables.usual_date_order(country)
        )
        amounts = " ".join(set(table.values(self._at[Holds.AMOUNT]))).lower()
        self._marks_debits = re.search(r"[(−]|(?<!/)-|dr|debit", amounts) is not None
        self._marks_credits = re.search(r"\+|cr", amounts) is not None
        self._days: dict[str, date] = {}
        self._alike: Counter[str] = Counter()

    def join_continuations(self, rows: list[Row]) -> tuple[list[Row], list[Line]]:
        """A row with text alone, and no date or amount, carries on the row above it."""
        whole: list[Row] = []
        parts = []
        own = [self._at[Holds.DATE], *self._money]
        for at, row in enumerate(rows):
            follows = at and rows[at - 1].number + 1 == row.number
            texts = " ".join(row[index] for index in self._texts).strip()
            if not follows or not texts or any(row[i] for i in own) or _BALANCE.search(texts):
                whole.append(row)
                continue
            above = whole[-1]
            cells = above.cells + [""] * (len(row.cells) - len(above.cells))
            for index in self._texts:
                if row[index]:
                    cells[index] = f"{above[index]}\n{row[index]}"[: 4 * LONGEST_NOTE]
            whole[-1] = Row(above.number, cells)
            parts.append(Line(row.number, ignored=_("Continues row %(row)d.", row=above.number)))
        return whole, parts

    def read(self, row: Row) -> Line:
        text = "\n".join(filter(None, (row[index] for index in self._texts)))
        text = ascii_digits(text[: 4 * LONGEST_NOTE])
        if _BALANCE.match(text) and not any(row[index] for index in self._ids):
            return Line(row.number, ignored=_("A balance, not a transfer."))
        currency = row[self._at[Holds.CURRENCY]].upper() or self._currency
        if not is_currency(currency):
            raise Unreadable(_("%(text)s is not a currency code.", text=currency[:20]))
        flag = row[self._at[Holds.DIRECTION]]
        amount = self._signed_amount(row, currency, flag, text)
        day, ids, note = self._day(row), self._ids_of(row, text), one_line(text)[:LONGEST_NOTE]
        payer = _WALLET_PAYER.search(note)
        sender = one_line(row[self._at[Holds.SENDER]])[:100] or (payer[1] if payer else "")
        keys = tuple(ids) or (self._stand_in_key(day, amount, currency, note, sender),)
        shown = next(iter(ids.values()), "")
        arrival = Arrival(
            self._provider, shown, keys, abs(amount), currency, day, _SOURCES, sender, note
        )
        status = row[self._at[Holds.STATUS]]
        if heading_key(status) not in _SUCCESSFUL:
            ignored = _("Its status is %(status)s.", status=status[:40])
        elif amount <= 0:
            ignored = _("Money going out.") if amount else _("The amount is zero.")
        elif _CASHBACK.match(flag) or _CASHBACK.match(text):
            ignored = _("Cashback or a refund, not a customer's payment.")
        else:
            ignored = ""
        return Line(row.number, arrival, is_debit=amount < 0, ignored=ignored)

    def _signed_amount(self, row: Row, currency: str, flag: str, text: str) -> int:
        credit, debit = (
            0 if cell in _BLANK else self._amount(cell, currency).minor(currency)
            for cell in (row[self._at[Holds.CREDIT]], row[self._at[Holds.DEBIT]])
        )
        if credit and debit:
            raise Unreadable(_("This row has both money in and money out."))
        is_debit = flag_says_debit(flag)
        if credit or debit:
            return -abs(credit or debit) if debit or is_debit else credit
        if self._at[Holds.CREDIT] is not None:
            if all(row[index] in _BLANK for index in self._money):
                raise Unreadable(_("The amount is missing."))
            if self._at[Holds.AMOUNT] is None or self._at[Holds.DEBIT] is not None:
                return 0
            is_debit = True
        amount = self._amount(row[self._at[Holds.AMOUNT]], currency)
        if is_debit is None and not amount.signed:
            is_debit = _GOES_OUT.match(text) is not None
            told_elsewhere = self._at[Holds.DIRECTION] is not None or self._marks_credits
            if told_elsewhere and not (is_debit or self._marks_debits or _CASHBACK.match(flag)):
                raise Unreadable(_("This row does not say whether the money came in or went out."))
        return -abs(amount.minor(currency)) if is_debit else amount.minor(currency)

    def _amount(self, cell: str, currency: str) -> tables.Amount:
        return tables.read_amount(cell, self._mark, currency=currency)

    def _day(self, row: Row) -> date | None:
        if self._at[Holds.DATE] is None:
            return None
        if (cell := row[self._at[Holds.DATE]]) not in self._days:
            self._days[cell] = tables.read_date(cell, self._order)
        return self._days[cell]

    def _ids_of(self, row: Row, text: str) -> dict[str, str]:
        """Each id by its key, the one that the customer is likeliest to know first."""
        cells = [ascii_digits(row[index]).replace("\n", "").lstrip("'") for index in self._ids]
        upi = _UPI_NUMBER.search(one_line(text)) or _UPI_NUMBER.search(
            one_line(_BROKEN_NUMBER.sub("", text))
        )
        cells = [re.sub(r"\D", "", cell) if _GROUPED.fullmatch(cell) else cell for cell in cells]
        found = []
        for cell in cells:
            if _ROUNDED.fullmatch(cell) and not upi:
                message = _("A spreadsheet has rounded the id to %(id)s. Use the original file.")
                raise Unreadable(message % {"id": cell[:40]})
            # Beside a UPI number, words in this column are the bank's account for all of UPI.
            if _is_id(cell) and not (upi and " " in cell):
                found.append(re.sub(r"^0+(?=\d{12}$)|(?<=\d)\.0+$", "", cell))
        if upi and not any(re.fullmatch(r"\d{12}", each) for each in found):
            found.append(upi[1])
        found = found or labelled_ids(one_line(text))[-1:]
        found.sort(key=lambda each: not re.fullmatch(r"\d{12}", each))
        return {transaction_key(each): each for each in found}

    def _stand_in_key(
        self, day: date | None, amount: int, currency: str, note: str, sender: str
    ) -> str:
        """The same in every file that has the row. Identical rows in one file are counted."""
        content = f"{day}|{amount}|{currency}|{fold(note)}|{fold(sender)}"
        digest = hashlib.sha256(content.encode(errors="replace")).hexdigest()[:16].upper()
        self._alike[digest] += 1
        return f"ROW{digest}N{self._alike[digest]}"


def _is_id(cell: str) -> bool:
    """Not a placeholder, such as 000000, N/A or NOTPROVIDED."""
    if len(cell) > LONGEST or _ROUNDED.fullmatch(cell):
        return False
    key = transaction_key(cell)
    return bool(re.search("[1-9]", key) or (re.fullmatch("[A-Z0]{8,10}", cell) and key != "0"))


def _hold_doubtful(lines: list[Line]) -> list[Line]:
    """The file itself can show that a credit was reversed, or that its id is not its own."""
    amounts, went_out = defaultdict(set), set()
    for line in lines:
        if line.arrival and line.is_debit:
            went_out.update(line.arrival.identities)
        elif arrival := line.credit:
            for key in arrival.keys:
                amounts[key].add(arrival.amount)

    def checked(line: Line) -> Line:
        if (arrival := line.credit) is None:
            return line
        if not went_out.isdisjoint(arrival.identities):
            return replace(line, arrival=replace(arrival, held=Reason.REVERSED))
        if any(len(amounts[key]) > 1 for key in arrival.keys):
            return replace(line, arrival=replace(arrival, held=Reason.CONFLICT))
        return line

    return [checked(line) for line in lines]
