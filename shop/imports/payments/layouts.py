"""What each column of a statement holds, and working that out from its headings."""

import hashlib
import re
from dataclasses import dataclass
from enum import StrEnum

from babel.numbers import is_currency
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.core.errors import Refusal
from shop.imports.tables import DateOrder, DecimalMark, Table, heading_key


class Holds(StrEnum):
    NOTHING = "nothing"
    DATE = "date"
    AMOUNT = "amount"
    CREDIT = "credit"
    DEBIT = "debit"
    DIRECTION = "direction"
    ID = "id"
    TEXT = "text"
    SENDER = "sender"
    CURRENCY = "currency"
    STATUS = "status"


HOLDS = {
    Holds.NOTHING: _l("Not needed"),
    Holds.DATE: _l("Date"),
    Holds.AMOUNT: _l("Amount, in or out"),
    Holds.CREDIT: _l("Money in"),
    Holds.DEBIT: _l("Money out"),
    Holds.DIRECTION: _l("Debit or credit flag"),
    Holds.ID: _l("Transaction id"),
    Holds.TEXT: _l("Reference or description"),
    Holds.SENDER: _l("Sender's number or account"),
    Holds.CURRENCY: _l("Currency"),
    Holds.STATUS: _l("Status"),
}

_MAY_REPEAT = (Holds.NOTHING, Holds.ID, Holds.TEXT)

# Where a statement has several for one purpose, the earlier name wins.
_NAMES = {
    Holds.DATE: "date, transaction date, txn date, tran date, trx date, date time, date and time, "
    "booking date, posting date, posted date, value date, value dt, datum, buchungstag, "
    "boekdatum, তারিখ",
    Holds.CREDIT: "credit, credits, credit amount, credit amt, deposit, deposits, deposit amt, "
    "deposit amount, cr, cr amount, paid in, money in, haben, জমা",
    Holds.DEBIT: "debit, debits, debit amount, debit amt, withdrawal, withdrawals, "
    "withdrawal amt, withdrawal amount, dr, dr amount, paid out, money out, soll, উত্তোলন",
    Holds.AMOUNT: "amount, transaction amount, txn amount, amt, betrag, umsatz, bedrag, পরিমাণ",
    Holds.DIRECTION: "dr cr, cr dr, debit credit, credit debit, d c, direction, af bij, "
    "soll haben, transaction type, txn type, type",
    Holds.ID: "utr, utr no, utr number, rrn, upi ref no, upi transaction id, transaction id, "
    "trx id, txn id, tran id, transaction no, transaction ref, chq ref no, ref no cheque no, "
    "ref no, reference no, reference number, bank reference, লেনদেন আইডি, ট্রানজেকশন আইডি",
    Holds.TEXT: "narration, description, details, transaction details, particulars, remarks, "
    "transaction remarks, reference, ref, payment reference, order reference, memo, note, notes, "
    "message, verwendungszweck, buchungstext, omschrijving, naam omschrijving, mededelingen, "
    "বিবরণ",
    Holds.SENDER: "sender, sender number, from, payer, payer vpa, customer wallet, tegenrekening, "
    "প্রেরক",
    Holds.CURRENCY: "currency, ccy, währung, munt",
    Holds.STATUS: "status, transaction status",
}
HEADINGS = [name for names in _NAMES.values() for name in names.split(", ")]
_BY_KEY = {
    heading_key(name): (holds, rank)
    for holds, names in _NAMES.items()
    for rank, name in enumerate(names.split(", "))
}
_UNIT = re.compile(r"\s*(?:[(\[](?:in )?([^()\[\]]{1,6})[)\]]|\b([A-Z]{3}))\s*$")
_PLAIN_FLAGS = {"dr", "cr", "debit", "credit"}
_IN = "cr c credit credited deposit in received moneyreceived receivedmoney paymentreceived cashin"
_OUT = "dr d debit debited withdrawal out sent sendmoney cashout paid fee charge refund reversal"
_IS_DEBIT = {
    **dict.fromkeys([*_IN.split(), "bij", "h", "haben", "জমা", "+"], False),
    **dict.fromkeys([*_OUT.split(), "af", "s", "soll", "উত্তোলন", "-"], True),
}


class NeedsMapping(Refusal):
    """Staff have to say what the columns hold."""


@dataclass(frozen=True, slots=True)
class Layout:
    columns: tuple[Holds, ...]
    # None leaves it to each file's own values.
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None

    def all(self, holds: Holds) -> list[int]:
        return [index for index, each in enumerate(self.columns) if each is holds]

    def one(self, holds: Holds) -> int | None:
        return next(iter(self.all(holds)), None)

    def check(self) -> None:
        if any(len(self.all(holds)) > 1 for holds in Holds if holds not in _MAY_REPEAT):
            raise NeedsMapping(_("Only ids and text can be in more than one column."))
        if Holds.AMOUNT not in self.columns and Holds.CREDIT not in self.columns:
            raise NeedsMapping(_("Say which column holds the amount, or the money in."))
        if Holds.DATE not in self.columns and Holds.ID not in self.columns:
            raise NeedsMapping(_("Say which column holds the date, or the transaction id."))


def signature_of(table: Table) -> str:
    return hashlib.sha256("|".join(map(heading_key, table.headings)).encode()).hexdigest()


def flag_says_debit(cell: str) -> bool | None:
    return _IS_DEBIT.get(heading_key(cell) or cell)


def currency_in(heading: str) -> str | None:
    unit = _UNIT.search(heading)
    code = (unit[1] or unit[2]).strip().upper() if unit else ""
    return code if is_currency(code) else None


def guess_layout(table: Table) -> Layout:
    """It may be incomplete: `check` says."""
    ranked = sorted(
        (found[1], index, found[0])
        for index in range(len(table.headings))
        if (found := _meaning(table, index))
    )
    columns = [Holds.NOTHING] * len(table.headings)
    for _rank, index, holds in ranked:
        if holds in _MAY_REPEAT or holds not in columns:
            columns[index] = holds
            # Refuses two columns with this heading that disagree.
            if holds not in _MAY_REPEAT and heading_key(table.headings[index]):
                table.column(table.headings[index])
    return Layout(tuple(columns))


def _meaning(table: Table, index: int) -> tuple[Holds, int] | None:
    heading = table.headings[index]
    names = (heading, _UNIT.sub("", heading))
    found = next(filter(None, (_BY_KEY.get(heading_key(name)) for name in names)), None)
    if found is None:
        numbered = _BY_KEY.get(heading_key(heading).rstrip("0123456789").removesuffix("line"))
        if numbered and numbered[0] is Holds.TEXT:
            return numbered
        # A debit flag that went unnoticed would turn money out into money in.
        cells = set(table.values(index))
        is_flag = cells and all(heading_key(cell) in _PLAIN_FLAGS for cell in cells)
        return (Holds.DIRECTION, -1) if is_flag else None
    if found[0] is Holds.DIRECTION:
        cells = set(table.values(index))
        tells = any(flag_says_debit(c) is not None or "cashback" in heading_key(c) for c in cells)
        return found if tells else None
    return found
