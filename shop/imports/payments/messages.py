"""Reading the messages that wallets and banks send when money comes in.

The payer types part of a message. So the amount is read only from its fixed opening, and the id
only from the place that the payer's text cannot reach.
"""

import re
import unicodedata
from collections.abc import Iterator
from datetime import date

from flask_babel import gettext as _

from shop.core.money import Money
from shop.core.text import ascii_digits, one_line
from shop.payments.providers import PROVIDERS
from shop.payments.transaction_ids import labelled_ids, transaction_key
from shop.transfers.arrivals import LONGEST_NOTE, Arrival, Line, Source

LONGEST_MESSAGE = 1600

_AMOUNT = r"(?P<amount>(?:\d{1,3}(?:,\d{2,3})*,\d{3}|\d+)(?:\.\d{1,2})?)(?![\d,]|\.\d)"
_TAKA = rf"(?:Tk|BDT|৳)\.? ?{_AMOUNT}"
_RUPEES = rf"(?:Rs|INR|₹)\.? ?{_AMOUNT}"
_SUM = r"(?:Tk\.? ?)?[\d,.]+"
_PAYER = r"(?P<sender>\+?[\d*X]{4,20})"
_ID = r"(?P<id>[A-Z0-9]{6,40})\b"
_ACCOUNT = r"(?:your )?(?:\w+ ){0,2}?(?:Acct|A/c|Account)(?: no\.?)? ?[\w*]+"
_GREETING = r"(?:Credit Alert! ?|Dear [\w ]{1,30}, ?)?"
_UPI_ID = (
    r"(?P<between>.*?)\b(?:UPI|UTR|RRN|Ref)(?: ?Ref(?:erence)?)?(?: ?(?:No|Number|ID))?"
    r"[ .:#/-]*(?:P2[AM]/)?(?P<id>\d{12})(?![\d@])(?P<note>.*)"
)

_LAYOUTS = [
    (provider, re.compile(pattern, re.IGNORECASE | re.ASCII))
    for provider, pattern in (
        (
            "bkash",
            rf"(?:You have received(?: payment| deposit)?(?: of)?|Cash In) {_TAKA} from {_PAYER}"
            rf"(?: successful)?\.? ?(?:Ref:? ?(?P<note>.*)Balance {_SUM} "
            rf"|(?:Fee {_SUM} )?(?:Balance {_SUM} )?)TrxID:? {_ID}(?P<end>.*)",
        ),
        (
            "nagad",
            rf"(?:Money|Cash In|Payment) Received\.? Amount: ?{_TAKA}"
            rf" (?:Sender|Uddokta|Customer): ?{_PAYER} (?:Ref: ?(?P<note>.*))?TxnID: ?{_ID}"
            r"(?P<end>.*)",
        ),
        (
            "rocket",
            rf"{_TAKA} received from A/C: ?{_PAYER}(?P<note>.*)Fee: ?{_SUM} Your A/C Balance:"
            rf" ?{_SUM} TxnId: ?{_ID}(?P<end>.*)",
        ),
        ("upi", rf"{_GREETING}{_RUPEES} (?:is |has been )?credited\b{_UPI_ID}"),
        (
            "upi",
            rf"{_GREETING}{_ACCOUNT}[ -](?:is |has been )?credited (?:with|by|for) {_RUPEES}"
            + _UPI_ID,
        ),
        ("upi", rf"Received {_RUPEES} in your\b{_UPI_ID}"),
    )
]
_NOT_A_PAYMENT = re.compile(r"\b(?:cash ?back|refund|revers|reward|bonus|interest)", re.IGNORECASE)
_DEBIT = re.compile(r"\b(?:debited|sent|send money|cash out|payment\b.{1,30} to)\b", re.IGNORECASE)
_CREDIT = re.compile(r"\b(?:received|credited|cash in)\b", re.IGNORECASE)
_MENTIONS_MONEY = re.compile(r"(?:\bTk|\bRs|\bINR|\bBDT|[৳₹])\.? ?-?\d", re.IGNORECASE)
_OPENING = re.compile(
    r"You have|Cash (?:In|Out)|Send Money|Payment|Congratulations|Money Received|Credit Alert"
    r"|Dear |Received |(?:Tk|Rs|INR)\.? ?\d|\w+ Bank Acct",
    re.IGNORECASE,
)
# The end of one message, and then the amount of another.
_RUNS_ON = re.compile(
    r"(?:TrxID|TxnID).*?\d:\d\d.*?(?:received|cash in|cash out|send money|payment|amount:)"
    r".{0,12}Tk|TxnID.*?\d:\d\d.*?Tk[\d,.]+ received",
    re.IGNORECASE,
)
_DAY = re.compile(r"\b(\d{1,2})[/-]?(\d{1,2}(?=[/-])|[A-Za-z]{3})[/-]?(\d{4}|\d{2})\b")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PAYER_OF_UPI = re.compile(r"[\w.-]+@\w+|(?<=from )[A-Z][A-Z ]+(?=\.)")


def read_messages(text: str, source: Source) -> list[Line]:
    return [read_message(each, source, row) for row, each in enumerate(_split(text), 1)]


def read_message(text: str, source: Source, row: int = 1) -> Line:
    if len(text) > LONGEST_MESSAGE:
        return Line(row, problem=_("This is too long to be one payment message."))
    text = _plain(text)
    for provider, layout in _LAYOUTS:
        if found := layout.fullmatch(text):
            return _payment(provider, found.groupdict(""), source, row)
    if _NOT_A_PAYMENT.search(text):
        return Line(row, ignored=_("Cashback or a refund, not a customer's payment."))
    if _DEBIT.search(text) and _MENTIONS_MONEY.search(text):
        return Line(row, is_debit=True, ignored=_("Money going out."))
    if _CREDIT.search(text) and _MENTIONS_MONEY.search(text):
        return Line(row, problem=_("This mentions money coming in, but its layout is not known."))
    return Line(row, ignored=_("Not a payment message."))


def looks_like_messages(text: str) -> bool:
    """As opposed to a statement, whose rows may quote a message but do not begin with one."""
    return any(
        _OPENING.match(plain := _plain(each)) and _MENTIONS_MONEY.search(plain)
        for each in _split(text[:20_000])
    )


def _payment(provider: str, parts: dict[str, str], source: Source, row: int) -> Line:
    note, between, end = parts["note"], parts.get("between", ""), parts.get("end", "")
    if _NOT_A_PAYMENT.search(between):
        return Line(row, ignored=_("Cashback or a refund, not a customer's payment."))
    if _RUNS_ON.search(note) or labelled_ids(end):
        return Line(row, problem=_("Several messages run together. Put a blank line between them."))
    currency = PROVIDERS[provider].currency or ""
    try:
        amount = Money.parse(parts["amount"].replace(",", ""), currency).minor
    except ValueError:
        amount = 0
    if not amount:
        return Line(row, problem=_("%(text)s is not an amount.", text=parts["amount"]))
    payer = _PAYER_OF_UPI.search(between)
    note = re.sub(rf"(?i)Fee {_SUM} ?$", "", note).strip(" ./)-")
    arrival = Arrival(
        provider=provider,
        transaction_id=parts["id"],
        keys=(transaction_key(parts["id"]),),
        amount=amount,
        currency=currency,
        day=_day_in(between or end),
        sources=frozenset({source}),
        sender=parts.get("sender") or (payer[0] if payer else ""),
        note="" if note == "N/A" else note[:LONGEST_NOTE],
    )
    return Line(row, arrival)


def _day_in(text: str) -> date | None:
    for day, month, year in _DAY.findall(text):
        try:
            number = int(month) if month.isdigit() else _MONTHS.index(month.lower()) + 1
            return date(int(year) + (2000 if len(year) == 2 else 0), number, int(day))
        except ValueError:
            continue
    return None


def _plain(text: str) -> str:
    kept = (char for char in text if char.isspace() or unicodedata.category(char)[0] != "C")
    return one_line(ascii_digits("".join(kept)))


def _split(text: str) -> Iterator[str]:
    """At blank lines, and where a new message opens straight after one that has had its id."""
    lines: list[str] = []
    has_id = False
    for line in [*text.splitlines(), ""]:
        line = line.strip()
        if lines and (not line or (has_id and _OPENING.match(line))):
            yield "\n".join(lines)
            lines, has_id = [], False
        if line:
            lines.append(line)
            has_id = has_id or bool(labelled_ids(line[:LONGEST_MESSAGE]))
