"""The keys that the first release gave a statement's rows, by which its records are found again.

This repeats that release's reading, mistakes included. Nothing here may be improved.
"""

import hashlib
import re
from collections import Counter
from contextlib import suppress
from datetime import date

from babel.numbers import is_currency

from shop.core.errors import Refusal
from shop.core.text import ascii_digits, fold, one_line
from shop.imports import tables
from shop.imports.payments.entries import BLANK
from shop.imports.payments.headings import currency_in
from shop.imports.payments.layouts import MAY_REPEAT, MONEY, Holds, Layout
from shop.imports.payments.row_ids import ids_in, upi_number_in
from shop.imports.tables import Row, Table, Unreadable, heading_key
from shop.payments.transaction_ids import labelled_ids, transaction_key

_NAMES = {
    Holds.DATE: "date transactiondate txndate trandate trxdate datetime dateandtime bookingdate "
    "postingdate posteddate valuedate valuedt datum buchungstag boekdatum তারিখ",
    Holds.CREDIT: "credit credits creditamount creditamt deposit deposits depositamt "
    "depositamount cr cramount paidin moneyin haben জমা",
    Holds.DEBIT: "debit debits debitamount debitamt withdrawal withdrawals withdrawalamt "
    "withdrawalamount dr dramount paidout moneyout soll উত্তোলন",
    Holds.AMOUNT: "amount transactionamount txnamount amt betrag umsatz bedrag পরিমাণ",
    Holds.DIRECTION: "drcr crdr debitcredit creditdebit dc direction afbij sollhaben "
    "transactiontype txntype type",
    Holds.ID: "utr utrno utrnumber rrn upirefno upitransactionid transactionid trxid txnid tranid "
    "transactionno transactionref chqrefno refnochequeno refno referenceno referencenumber "
    "bankreference লেনদেনআইডি ট্রানজেকশনআইডি",
    Holds.TEXT: "narration description details transactiondetails particulars remarks "
    "transactionremarks reference ref paymentreference orderreference memo note notes message "
    "verwendungszweck buchungstext omschrijving naamomschrijving mededelingen বিবরণ",
    Holds.SENDER: "sender sendernumber from payer payervpa customerwallet tegenrekening প্রেরক",
    Holds.CURRENCY: "currency ccy währung munt",
    Holds.STATUS: "status transactionstatus",
}
_BY_KEY = {
    heading_key(name): (holds, rank)
    for holds, names in _NAMES.items()
    for rank, name in enumerate(names.split())
}
_UNIT = re.compile(r"\s*(?:[(\[](?:in )?([^()\[\]]{1,6})[)\]]|\b([A-Z]{3}))\s*$")
_IN = "cr c credit credited deposit in received moneyreceived receivedmoney paymentreceived cashin"
_OUT = "dr d debit debited withdrawal out sent sendmoney cashout paid fee charge refund reversal"
_IS_DEBIT = {
    **dict.fromkeys([*_IN.split(), "bij", "h", "haben", "জমা", "+"], False),
    **dict.fromkeys([*_OUT.split(), "af", "s", "soll", "উত্তোলন", "-"], True),
}
_BALANCE = re.compile(r"\b(?:opening|closing) balance\b|\b(?:brought|carried) forward\b", re.I)
_CASHBACK = re.compile(r"\W*cash ?back\b", re.IGNORECASE)
_GOES_OUT = re.compile(r"(?:paid|sent|payment|send money|transfer) to\b|cash out\b", re.IGNORECASE)
_PAYER = re.compile(r"\bfrom (01\d{9})\b", re.IGNORECASE)
_NOTE, _TEXT = 500, 2000


def first_keys(
    table: Table, remembered: Layout | None, *, currency: str, country: str
) -> dict[int, tuple[str, ...]]:
    """By row, for what it took for money in: under its own guess, and under what staff told it."""
    found: dict[int, tuple[str, ...]] = {}
    for layout in dict.fromkeys(filter(None, (remembered, _guess(table)))):
        with suppress(Refusal):
            layout.check()
            reader = _Reader(table, layout, currency, country)
            for row in reader.joined(table.rows):
                with suppress(Unreadable):
                    found[row.number] = found.get(row.number, ()) + reader.keys(row)
    return found


def _guess(table: Table) -> Layout:
    meanings = ((_meaning(table, index), index) for index in range(len(table.headings)))
    columns = [Holds.NOTHING] * len(table.headings)
    for _rank, index, holds in sorted((found[1], at, found[0]) for found, at in meanings if found):
        if holds in MAY_REPEAT or holds not in columns:
            columns[index] = holds
    return Layout(tuple(columns))


def _meaning(table: Table, index: int) -> tuple[Holds, int] | None:
    heading = table.headings[index][:200]
    key = heading_key(heading)
    found = _BY_KEY.get(key) or _BY_KEY.get(heading_key(_UNIT.sub("", heading)))
    if found is None:
        numbered = _BY_KEY.get(key.rstrip("0123456789").removesuffix("line"))
        if numbered and numbered[0] is Holds.TEXT:
            return numbered
        cells = set(table.values(index))
        is_flag = cells and all(heading_key(c) in ("dr", "cr", "debit", "credit") for c in cells)
        return (Holds.DIRECTION, -1) if is_flag else None
    if found[0] is Holds.DIRECTION:
        cells = set(table.values(index))
        tells = any(_is_debit(c) is not None or "cashback" in heading_key(c) for c in cells)
        return found if tells else None
    return found


def _is_debit(cell: str) -> bool | None:
    return _IS_DEBIT.get(heading_key(cell) or cell) if cell else None


class _Reader:
    def __init__(self, table: Table, layout: Layout, currency: str, country: str) -> None:
        self._at = at = {holds: layout.one(holds) for holds in Holds}
        self._ids, self._texts = layout.all(Holds.ID), layout.all(Holds.TEXT)
        self._money = [index for holds in MONEY for index in layout.all(holds)]
        named = (currency_in(table.headings[index]) for index in self._money)
        self._currency = next(filter(None, named), currency)
        self._mark = layout.decimal_mark or tables.decimal_mark_of(
            table.values(*self._money), currency=self._currency
        )
        self._order = layout.date_order or tables.date_order_of(
            table.values(at[Holds.DATE]), usual=tables.usual_date_order(country)
        )
        amounts = " ".join(set(table.values(at[Holds.AMOUNT]))).lower()
        marks_debits = re.search(r"[(−]|(?<!/)-|dr|debit", amounts)
        told = at[Holds.DIRECTION] is not None or re.search(r"\+|cr", amounts)
        self._needs_sign = bool(told and not marks_debits)
        self._days: dict[str, date] = {}
        self._alike: Counter[str] = Counter()

    def joined(self, rows: list[Row]) -> list[Row]:
        whole: list[Row] = []
        own = [self._at[Holds.DATE], *self._money]
        for at, row in enumerate(rows):
            follows = at and rows[at - 1].number + 1 == row.number and not any(row[i] for i in own)
            texts = " ".join(row[index] for index in self._texts).strip() if follows else ""
            if not texts or _BALANCE.search(texts):
                whole.append(row)
                continue
            cells = whole[-1].cells + [""] * (len(row.cells) - len(whole[-1].cells))
            for index in (index for index in self._texts if row[index]):
                cells[index] = f"{cells[index]}\n{row[index]}"[:_TEXT]
            whole[-1] = Row(whole[-1].number, cells)
        return whole

    def keys(self, row: Row) -> tuple[str, ...]:
        text = ascii_digits("\n".join(filter(None, (row[i] for i in self._texts)))[:_TEXT])
        currency = row[self._at[Holds.CURRENCY]].upper() or self._currency
        is_balance = _BALANCE.match(text) and not any(row[index] for index in self._ids)
        if is_balance or (currency != self._currency and not is_currency(currency)):
            return ()
        if (amount := self._money_in(row, currency, text)) <= 0:
            return ()
        day, note = self._day(row), one_line(text)
        ids = ids_in([row[i] for i in self._ids], upi_number_in(text)) or labelled_ids(note)[-1:]
        if ids:
            return tuple(map(transaction_key, ids))
        payer = _PAYER.search(note := note[:_NOTE])
        sender = one_line(row[self._at[Holds.SENDER]])[:100] or (payer[1] if payer else "")
        content = f"{day}|{amount}|{currency}|{fold(note)}|{fold(sender)}"
        digest = hashlib.sha256(content.encode(errors="replace")).hexdigest()[:16].upper()
        self._alike[digest] += 1
        return (f"ROW{digest}N{self._alike[digest]}",)

    def _money_in(self, row: Row, currency: str, text: str) -> int:
        credit, debit = (
            0
            if cell in BLANK
            else tables.read_amount(cell, self._mark, currency=currency).minor(currency)
            for cell in (row[self._at[Holds.CREDIT]], row[self._at[Holds.DEBIT]])
        )
        is_debit = _is_debit(flag := row[self._at[Holds.DIRECTION]])
        if debit or is_debit:
            return 0
        if self._at[Holds.CREDIT] is not None:
            return credit
        amount = tables.read_amount(row[self._at[Holds.AMOUNT]], self._mark, currency=currency)
        unsaid = self._needs_sign and not _CASHBACK.match(flag)
        if is_debit is None and not amount.signed and (unsaid or _GOES_OUT.match(text)):
            return 0
        return amount.minor(currency)

    def _day(self, row: Row) -> date | None:
        if self._at[Holds.DATE] is None:
            return None
        if (cell := row[self._at[Holds.DATE]]) not in self._days:
            self._days[cell] = tables.read_date(cell, self._order)
        return self._days[cell]
