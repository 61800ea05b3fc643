"""The figures in a statement's rows."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from babel.numbers import is_currency
from flask_babel import gettext as _

from shop.core.text import ascii_digits
from shop.imports import tables
from shop.imports.payments.flags import is_successful, plain_flag, says_reversed
from shop.imports.payments.headings import currency_in
from shop.imports.payments.layouts import BALANCES, MONEY, Holds, Layout
from shop.imports.tables import DateOrder, Row, Table, Unreadable

BLANK = ("", "-", "--", "–", "—")
_ZERO = Decimal(0)
_CLOCK = re.compile(r"(?<![\d:+-])(\d{1,2}):(\d\d)(?::\d\d)?(?:\.\d+)? ?([ap]m)?", re.IGNORECASE)


@dataclass(slots=True)
class Entry:
    row: Row
    day: date | None
    size: Decimal
    # 1 for money in and -1 for money out. None until something shows it.
    sign: int | None
    currency: str = ""
    # Minutes into the day.
    time: int = 0
    fee: Decimal = _ZERO
    before: Decimal | None = None
    after: Decimal | None = None
    # False for a failed or pending transfer, which leaves the balance as it was.
    moves: bool = True
    # Why it cannot be booked after all.
    doubt: str = ""

    @property
    def value(self) -> Decimal:
        return self.size * (self.sign or 0)


class Figures:
    """Reads dates and amounts as the rest of their columns show that they are written."""

    def __init__(
        self, table: Table, layout: Layout, currency: str, usual: DateOrder | None
    ) -> None:
        self.at = {holds: layout.one(holds) for holds in Holds}
        self.money = layout.all(*MONEY)
        named = (currency_in(table.headings[index]) for index in self.money)
        self.currency = next(filter(None, named), currency)
        self._mark = (
            layout.decimal_mark
            or tables.decimal_mark_of(table.values(*self.money))
            or tables.decimal_mark_of(table.values(*layout.all(*BALANCES)), currency=self.currency)
        )
        self._order = layout.date_order or tables.date_order_of(
            table.values(self.at[Holds.DATE]), usual=usual
        )
        clocks = (index for index in layout.all(Holds.NOTHING) if _holds_times(table, index))
        self._clock = next(clocks, self.at[Holds.DATE])
        self._days: dict[str, date] = {}

    def entry(self, row: Row) -> Entry:
        currency = row[self.at[Holds.CURRENCY]].upper() or self.currency
        if currency != self.currency and not is_currency(currency):
            raise Unreadable(_("%(text)s is not a currency code.", text=currency[:20]))
        value, is_shown = self._value(row, currency)
        sign = (-1 if value < 0 else 1) if is_shown or not value else None
        if value and (is_debit := plain_flag(row[self.at[Holds.DIRECTION]])) is not None:
            sign = -1 if is_debit or value < 0 else 1
        entry = Entry(row, self._day(row), abs(value), sign, currency, _minutes(row[self._clock]))
        entry.fee = abs(self.number(row[self.at[Holds.FEE]]) or _ZERO)
        entry.before = self.number(row[self.at[Holds.BALANCE_BEFORE]])
        entry.after = self.balance(row)
        if not is_successful(status := row[self.at[Holds.STATUS]]):
            unlisted = self.at[Holds.BALANCE] is not None and entry.after is None
            entry.moves = says_reversed(status) and not unlisted
        return entry

    def balance(self, row: Row) -> Decimal | None:
        balance = self.number(row[self.at[Holds.BALANCE]])
        overdrawn = plain_flag(row[self.at[Holds.BALANCE_SIGN]])
        return -abs(balance) if balance and overdrawn else balance

    def number(self, cell: str) -> Decimal | None:
        """For figures that only check the reading, and so never stop it."""
        if cell not in BLANK:
            with suppress(Unreadable):
                return tables.read_amount(cell, self._mark).value
        return None

    def _value(self, row: Row, currency: str) -> tuple[Decimal, bool]:
        """The amount, and whether its column or its own sign gives its direction."""
        at = self.at
        credit, debit = (
            _ZERO if cell in BLANK else self._amount(cell, currency).value
            for cell in (row[at[Holds.CREDIT]], row[at[Holds.DEBIT]])
        )
        if credit and debit:
            raise Unreadable(_("This row has both money in and money out."))
        if credit or debit:
            return credit or -abs(debit), True
        if at[Holds.CREDIT] is not None:
            if all(row[index] in BLANK for index in self.money):
                raise Unreadable(_("The amount is missing."))
            if at[Holds.AMOUNT] is None or at[Holds.DEBIT] is not None:
                return _ZERO, True
            return -abs(self._amount(row[at[Holds.AMOUNT]], currency).value), True
        amount = self._amount(row[at[Holds.AMOUNT]], currency)
        return amount.value, amount.signed or at[Holds.DEBIT] is not None

    def _amount(self, cell: str, currency: str) -> tables.Amount:
        amount = tables.read_amount(cell, self._mark, currency=currency)
        amount.minor(currency)
        return amount

    def _day(self, row: Row) -> date | None:
        if self.at[Holds.DATE] is None:
            return None
        if (cell := row[self.at[Holds.DATE]]) not in self._days:
            self._days[cell] = tables.read_date(cell, self._order)
        return self._days[cell]


def is_time(cell: str) -> bool:
    return _CLOCK.fullmatch(cell) is not None


def _holds_times(table: Table, index: int) -> bool:
    return any(is_time(row[index]) for row in table.rows[:5])


def _minutes(cell: str) -> int:
    if ":" not in cell or not (clock := _CLOCK.search(ascii_digits(cell[:80]))):
        return 0
    hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "pm") if clock[3] else int(clock[1])
    return 60 * hour + int(clock[2])
