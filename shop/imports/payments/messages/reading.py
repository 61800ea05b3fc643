"""One message, put together from its parts."""

import re
import unicodedata
from datetime import date

from flask_babel import gettext as _

from shop.core.text import ascii_digits, one_line
from shop.imports.payments.messages import guesses
from shop.imports.payments.messages.amounts import Sum, sums_in, without_balances, without_money
from shop.imports.payments.messages.days import days_in
from shop.imports.payments.messages.direction import (
    GIVEN_BACK,
    NOT_DONE,
    Direction,
    direction_of,
    speaks_of_money_in,
)
from shop.imports.payments.messages.guesses import SECRET, Guess, Unclear
from shop.imports.payments.messages.ids import Id, find_id, has_id
from shop.imports.payments.messages.payers import WALLET_REMARK, payer_begins, payer_in
from shop.payments.transaction_ids import looks_unusual, transaction_key
from shop.transfers.arrivals import LONGEST_NOTE, Arrival, Line, Source

LONGEST_MESSAGE = 1600

_NAGAD_OPENS = re.compile(r"(?:Money|Cash In|Payment) Received[.!]? Am(?:oun)?t\b", re.IGNORECASE)
_BKASH_OPENS = re.compile(r"\bhave received\b|\bCash In $|\bPayment received\b", re.IGNORECASE)
_NO_ADVERT = re.compile(r"\b(?:Ref|Am(?:oun)?t|Sender|Receiver|successful)\b", re.IGNORECASE)
_WALLET = re.compile(r"\b(bkash|nagad|rocket|upay)\b", re.IGNORECASE)
_ACCOUNT = re.compile(r"\b(?:a/c|ac|acct?|account)(?![a-wyz])", re.IGNORECASE)
# Airtime and shop wallets are "credited" too.
_BANKING = re.compile(
    r"\b(?:UPI|IMPS|NEFT|RTGS|UTR|RRN|VPA|Bank)(?![a-z])|(?:[x*]|\.\.)\d{3}|\b\d{12}\b",
    re.IGNORECASE,
)
_NOT_UPI = re.compile(r"\b(?:IMPS|NEFT|RTGS)\b", re.IGNORECASE)
_TAKEN_BACK = re.compile(r"\b(?:refund|revers|cash ?back)", re.IGNORECASE)
_TIME_STAMP = re.compile(r" at \d\d/\d\d/\d{4} \d\d:\d\d.*")
_SMALL_PRINT = re.compile(
    r"\b(?:(?:if )?not (?:you|u|done)|call \d|download|dispute|never share|do not share|team )"
    r"|(?:^|[.-] ?)(?:\w+ ){0,3}\w*Bank(?: of \w+)?\W*$",
    re.IGNORECASE,
)


def read_message(text: str, source: Source, row: int = 1) -> Line:
    is_too_long = len(text) > LONGEST_MESSAGE
    text = _without_advert(plain(text[:LONGEST_MESSAGE]))
    moved = next(iter(sums_in(text)), None)
    if is_too_long:
        problem = _("This is too long to be one payment message.")
        return _unclear(problem, text, moved, row) if moved else Line(row, problem=problem)
    direction = direction_of(text, moved) if moved else Direction.UNSAID
    if moved and direction is Direction.IN:
        return _payment(text, moved, source, row)
    if direction is Direction.GIVEN_BACK:
        return Line(row, ignored=_("Cashback or a refund, not a customer's payment."))
    if direction is Direction.OUT:
        return Line(row, is_debit=True, ignored=_("Money going out."))
    if direction is Direction.PERHAPS_IN or (
        direction is Direction.UNSAID and _may_be_money(text, moved)
    ):
        return _unclear(_("This may be money coming in, but its wording is new."), text, moved, row)
    return Line(row, ignored=_("Not a payment message."))


def plain(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = "".join(c for c in text if c.isspace() or unicodedata.category(c)[0] != "C")
    return one_line(ascii_digits(text))


def _without_advert(text: str) -> str:
    """Nagad may put one before a message."""
    opens = _NAGAD_OPENS.search(text)
    before = text[: opens.start()] if opens else ""
    return text if _NO_ADVERT.search(before) or has_id(before) else text[len(before) :]


def _may_be_money(text: str, moved: Sum | None) -> bool:
    """For a message that does not say which way money went, or has no sum that can be read."""
    if moved:
        return has_id(text) or bool(_ACCOUNT.search(text) and not SECRET.search(text))
    rest = without_balances(text)
    has_figure = bool(re.search(r"\d", rest)) and not SECRET.search(text)
    return speaks_of_money_in(rest) and (has_id(text) or has_figure)


def _payment(text: str, moved: Sum, source: Source, row: int) -> Line:
    finding = find_id(text, moved)
    found = finding.likeliest
    if finding.runs_on:
        problem = _("Several messages run together. Put a blank line between them.")
    elif not moved.minor:
        problem = _("Its amount could not be read.")
    elif found is None:
        problem = _("Money came in, but the message gives no transaction id.")
    elif not finding.is_certain:
        problem = _("It is not certain which transaction id is the provider's.")
    elif _is_in_doubt(text, moved, found):
        problem = _("This may be a refund, or a payment that did not go through.")
    elif not (provider := _provider(text, moved, found)):
        problem = _("It does not say which account the money came to.")
    else:
        arrival = Arrival(
            provider=provider,
            transaction_id=found.text,
            keys=(transaction_key(found.text),),
            amount=moved.minor,
            currency=moved.currency,
            day=_day(text, moved, found),
            sources=frozenset({source}),
            sender=payer_in(text, moved.currency),
            note=_note(text, moved, found),
        )
        return Line(row, arrival)
    return _unclear(problem, text, moved, row)


def _is_in_doubt(text: str, moved: Sum, found: Id) -> bool:
    """By words that may be the bank's or the payer's. A wallet marks off the payer's own."""
    before, after = text[: found.start], text[found.end :]
    if moved.currency == "BDT":
        before, after = WALLET_REMARK.split(before)[0], ""
    return bool(
        GIVEN_BACK.search(before) or _TAKEN_BACK.search(after) or NOT_DONE.search(before + after)
    )


def _provider(text: str, moved: Sum, found: Id | None) -> str:
    if moved.currency == "INR":
        if not _BANKING.search(text):
            return ""
        return "bank" if _NOT_UPI.search(text, 0, found.end if found else len(text)) else "upi"
    signature = WALLET_REMARK.split(text[found.end :])[0] if found else ""
    if named := _WALLET.search(text, 0, payer_begins(text)) or _WALLET.search(signature):
        return "" if named[1].lower() == "upay" else named[1].lower()
    if _NAGAD_OPENS.match(text):
        return "nagad"
    if found is None:
        return ""
    if found.label == "TRX":
        # Other wallets use this label too.
        return "bkash" if _BKASH_OPENS.search(text, 0, moved.start) else ""
    if text[moved.end :].lower().startswith(" received from"):
        return "rocket"
    if _ACCOUNT.search(WALLET_REMARK.split(text)[0]):
        return "" if looks_unusual("rocket", found.text) else "rocket"
    if _BKASH_OPENS.search(text, 0, moved.start):
        # bKash's opening with another's label, as wallets that copy them both have it.
        return ""
    return next((key for key in ("nagad", "rocket") if not looks_unusual(key, found.text)), "")


def _day(text: str, moved: Sum, found: Id | None) -> date | None:
    """A wallet gives it after the id, and a bank ahead of the payer's remark."""
    if found and moved.currency == "BDT":
        days = days_in(text[found.end :]) or days_in(WALLET_REMARK.split(text)[0])
        if WALLET_REMARK.search(text, found.end):
            days.reverse()
    else:
        days = days_in(text)
    return next(iter(days), None)


def _note(text: str, moved: Sum, found: Id) -> str:
    if moved.currency == "BDT":
        remark = WALLET_REMARK.search(text)
        ends = found.start if remark and remark.start() < found.start else len(text)
        note = _TIME_STAMP.sub("", text[remark.end() : ends]) if remark else ""
    else:
        note = text[max(found.end, moved.end) :]
    note = one_line(without_money(note)).strip(" .,;:/)-")
    if moved.currency == "INR" and (small := _SMALL_PRINT.search(note)):
        note = note[: small.start()].strip(" .,;:/)-")
    return "" if note == "N/A" else note[:LONGEST_NOTE]


def _unclear(problem: str, text: str, moved: Sum | None, row: int) -> Unclear:
    found = find_id(text, moved).likeliest
    if found and guesses.may_be_a_code(found, text):
        found = None
    guess = Guess(
        provider=_provider(text, moved, found) if moved else "",
        currency=moved.currency if moved else "",
        amount=(moved.minor or None) if moved else None,
        transaction_id=found.text if found else "",
        day=_day(text, moved, found) if moved else next(iter(days_in(text)), None),
        payer=payer_in(text, moved.currency) if moved and not SECRET.search(text) else "",
        note=guesses.safe_references(text),
        wording=guesses.safe_wording(text, [part for part in (moved, found) if part]),
    )
    return Unclear(row, problem=problem, guess=guess, text=text)
