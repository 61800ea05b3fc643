"""What is kept of a message that may be money in and was not understood."""

import re
from dataclasses import dataclass, field
from datetime import date

from shop.imports.payments.messages.amounts import Sum, without_balances, without_money
from shop.imports.payments.messages.ids import Id
from shop.transfers.arrivals import LONGEST_NOTE, Line
from shop.transfers.references import references_in

SECRET = re.compile(
    r"\b(?:OTP|PIN|MPIN|code|pass(?:word|code)|one[ -]time)\b|ওটিপি|পিন|কোড|ओटीपी", re.IGNORECASE
)
_HAS_DIGIT = re.compile(r"[A-Za-z]*\d(?:[A-Za-z\d]|[.,]\d)*")
_LINK = re.compile(r"https?://\S+|\b\w+\.\w{2,3}/\S+")
_LEFT_OVER = re.compile(r" [.,;](?= |$)")
_HIDDEN = "•••"
_LONGEST_CODE = 8


@dataclass(frozen=True, slots=True)
class Guess:
    # Empty, or None, where the message gives no hint.
    provider: str = ""
    currency: str = ""
    amount: int | None = None
    transaction_id: str = ""
    day: date | None = None
    payer: str = ""
    # The order references in it.
    note: str = ""
    # Its words, with every figure hidden but the amount and the id.
    wording: str = ""


@dataclass(frozen=True, slots=True)
class Unclear(Line):
    guess: Guess = Guess()
    # Tells a repeat from another message. It must never be stored.
    text: str = field(default="", repr=False)


def may_be_a_code(found: Id, text: str) -> bool:
    return len(found.text) <= _LONGEST_CODE and (found.text.isdigit() or bool(SECRET.search(text)))


def safe_references(text: str) -> str:
    if SECRET.search(text):
        return ""
    words = re.findall(r"[A-Za-z\d]+", without_money(text))
    return " ".join(sorted(set().union(*map(references_in, words))))[:LONGEST_NOTE]


def safe_wording(text: str, shown: list[Sum | Id]) -> str:
    """A code can be all letters, so nothing is kept of a message that mentions one."""
    if SECRET.search(text):
        return ""
    pieces, at = [], 0
    for part in sorted(shown, key=lambda each: each.start):
        pieces += [_hidden(text[at : part.start]), text[max(at, part.start) : part.end]]
        at = max(at, part.end)
    wording = " ".join("".join([*pieces, _hidden(text[at:])]).split())
    return _LEFT_OVER.sub("", wording)[:LONGEST_NOTE]


def _hidden(text: str) -> str:
    return _HAS_DIGIT.sub(_HIDDEN, _LINK.sub(_HIDDEN, without_balances(text)))
