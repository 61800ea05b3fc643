"""What banks call their columns."""

import re

from babel.numbers import is_currency

from shop.core.text import fold
from shop.imports.payments.layouts import Holds
from shop.imports.tables import heading_key

# Columns that also hold cheque numbers, or whatever the payer typed.
_LOOSE_IDS = (
    "chq ref no, ref no cheque no, ref no, reference no, reference number, chq ref number, "
    "cheque ref no, ref no chq no"
)
# Where a statement has several for one purpose, the earlier name wins.
_NAMES = {
    Holds.DATE: "date, transaction date, txn date, tran date, trx date, date time, date and time, "
    "booking date, posting date, posted date, value date, value dt, datum, buchungstag, "
    "boekdatum, তারিখ, transactiedatum, buchungsdatum, buchung, completed date, दिनांक",
    Holds.CREDIT: "credit, credits, credit amount, credit amt, deposit, deposits, deposit amt, "
    "deposit amount, cr, cr amount, paid in, money in, haben, জমা, bij, in, inflow, eingang",
    Holds.DEBIT: "debit, debits, debit amount, debit amt, withdrawal, withdrawals, "
    "withdrawal amt, withdrawal amount, dr, dr amount, paid out, money out, soll, উত্তোলন, af, "
    "out, outflow, ausgang",
    Holds.AMOUNT: "amount, transaction amount, txn amount, amt, betrag, umsatz, bedrag, পরিমাণ, "
    "transactiebedrag, transacted amount, gross, राशि",
    Holds.DIRECTION: "dr cr, cr dr, debit credit, credit debit, d c, c d, direction, af bij, "
    "soll haben, s h, credit debet, debet credit, soll haben kennzeichen, transaction type, "
    "txn type, trx type, type",
    Holds.ID: "utr, utr no, utr number, rrn, upi ref no, upi transaction id, transaction id, "
    f"trx id, txn id, tran id, transaction no, transaction ref, {_LOOSE_IDS}, "
    "bank reference, লেনদেন আইডি, ট্রানজেকশন আইডি",
    Holds.TEXT: "narration, description, details, transaction details, particulars, remarks, "
    "transaction remarks, reference, ref, payment reference, order reference, memo, note, notes, "
    "message, verwendungszweck, buchungstext, omschrijving, naam omschrijving, mededelingen, "
    "বিবরণ, name description, notifications, vorgang verwendungszweck",
    Holds.SENDER: "sender, sender number, from, payer, payer vpa, customer wallet, tegenrekening, "
    "প্রেরক, tegenrekeningnummer, tegenrekening iban bban, counterparty iban, partner iban, "
    "counterparty account, counterparty, iban zahlungsbeteiligter",
    Holds.RECEIVER: "receiver, receiver number, to, প্রাপক",
    Holds.CURRENCY: "currency, ccy, währung, munt, muntsoort, valutacode, waehrung",
    Holds.STATUS: "status, transaction status",
    Holds.FEE: "fee, fees, charge, charges",
    Holds.BALANCE: "balance, closing balance, running balance, saldo, bal, ব্যালেন্স, शेष",
    # These differ from one download to the next.
    Holds.NOTHING: "sl, sl no, s no, sr no, serial no, category, kategorie, categorie",
}
HEADINGS = [name for names in _NAMES.values() for name in names.split(", ")]
_BY_KEY = {
    heading_key(name): (holds, rank)
    for holds, names in _NAMES.items()
    for rank, name in enumerate(names.split(", "))
}
_LOOSE_ID_KEYS = {heading_key(name) for name in _LOOSE_IDS.split(", ")}
_UNIT = re.compile(r"\s?(?:[(\[] ?(?:in )?([^()\[\]]{1,6}?) ?[)\]]|\b([A-Z]{3}))\s?$")
_BALANCE = re.compile(r"balance|\bbal\b|saldo|kontostand|solde|ব্যালেন্স|স্থিতি|शेष")
_EARLIER = re.compile(r"begin|open|start|anfang|previous|before|\bvoor\b|\bvor\b")
_OTHER_MONEY = re.compile(r"orig|foreign|local|oorspr|urspr|fremd|fee|charge|tax|gst|rate|koers")
# Tried in this order on a heading that is not listed.
_HINTS = (
    (Holds.ID, re.compile(r"\b(utr|rrn|(transaction|txn|trx) id)\b")),
    (
        Holds.DIRECTION,
        re.compile(r"(debit|debet|\bdr\b).*(credit|\bcr\b)|(credit|\bcr\b).*(deb|dr)"),
    ),
    (Holds.DEBIT, re.compile(r"debit|debet|withdraw|\bdr\b")),
    (Holds.CREDIT, re.compile(r"credit|deposit|\bcr\b|received")),
    (Holds.AMOUNT, re.compile(r"amount|bedrag|betrag|montant")),
)


def named_as(heading: str) -> tuple[Holds, int] | None:
    """What a heading says that its column holds, and its rank among that kind's names."""
    heading = " ".join(heading[:200].split())
    names = (heading, _UNIT.sub("", heading))
    if found := next(filter(None, (_BY_KEY.get(heading_key(name)) for name in names)), None):
        return found
    if _BALANCE.search(fold(heading)):
        return Holds.BALANCE_BEFORE if _EARLIER.search(fold(heading)) else Holds.BALANCE, 100
    numbered = _BY_KEY.get(heading_key(heading).rstrip("0123456789").removesuffix("line"))
    return numbered if numbered and numbered[0] is Holds.TEXT else None


def kind_named(heading: str) -> Holds | None:
    return found[0] if (found := named_as(heading)) else None


def hinted_as(heading: str) -> Holds | None:
    """What a word in an unlisted heading suggests. The column's contents must bear it out."""
    if is_other_money(heading):
        return None
    return next((holds for holds, hint in _HINTS if hint.search(fold(heading[:200]))), None)


def is_other_money(heading: str) -> bool:
    """Such as a fee, or the amount before it was exchanged."""
    return _OTHER_MONEY.search(fold(heading[:200])) is not None


def holds_loose_ids(heading: str) -> bool:
    return heading_key(heading) in _LOOSE_ID_KEYS


def currency_in(heading: str) -> str | None:
    unit = _UNIT.search(" ".join(heading[:200].split()))
    code = (unit[1] or unit[2]).strip().upper() if unit else ""
    return code if is_currency(code) else None
