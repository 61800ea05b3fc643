"""Whether a message tells of a customer's money coming in."""

import re
from enum import Enum, auto

from shop.imports.payments.messages.amounts import Sum, sums_in, without_balances
from shop.imports.payments.messages.payers import payer_begins


class Direction(Enum):
    IN = auto()
    # It may be money in, but the provider's own words do not settle that.
    PERHAPS_IN = auto()
    OUT = auto()
    GIVEN_BACK = auto()
    NONE = auto()
    UNSAID = auto()


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.IGNORECASE)


_ACCOUNT = r"(?:a/c|ac|acc|acct|account|wallet|VPA)"
_COMES_IN = _words(
    r"credited|received|recd|rcvd|deposited|deposit|cash[ -]?in|cr"
    r"|(?<!available )credit(?! ?(?:card|limit|score|line|facility))"
    rf"|(?:added|transferred|sent|paid)(?= (?:to|into|in) your (?:\w+ ){{0,3}}{_ACCOUNT})"
)
_GOES_OUT = _words(
    r"debited|debit(?! ?card)|dr|sent|spent|paid|withdrawn|withdrawal|deducted|charged|purchase"
    r"|transferred|send money|cash[ -]?out|recharge|payment(?= (?:of )?\S+ ?[\d,.]* to (?!your))"
    r"|payment(?= to | successful)"
)
GIVEN_BACK = _words(
    r"cash ?back|refund(?:ed)?|revers(?:al|ed)|rewards?|bonus|interest|int\.? ?pd|dividend"
    r"|credited back"
)
NOT_DONE = _words(
    r"fail(?:ed|ure)|declined|unsuccessful|rejected|cancell?ed|returned|pending|on hold"
    r"|request(?:ed|ing|s)?|initiated(?! by)|(?<!are )subject to (?:clearing|reali[sz]ation)"
    r"|(?:will|shall|would|can|may|to|not) (?:be|get|been)(?: \w+)? (?:credited|debited|received)"
    r"|not (?:yet )?(?:credited|received)"
)
_TO_THE_SHOP = _words(
    r"(?:sent|paid|transferred)(?: \S+){0,3} you|(?:to|in|into) (?:you|ur)|cash out received"
    rf"|(?:to|in|into) your (?:\w+ ){{0,3}}{_ACCOUNT}|your {_ACCOUNT}(?: \S+){{1,4}} credited"
)
# The shop paid, and whoever got the money says so.
_RECEIPT = _words(
    r"benef\w*|your payment|(?:credit ?)?card(?: ?member)?|loan|emi|premium|bill|folio"
    r"|(?:towards|against|for) your"
)
_NAMES_AN_ACCOUNT = re.compile(rf"\b{_ACCOUNT}(?![a-wyz])", re.IGNORECASE)
_NOT_THE_SHOP_S = _words(rf"benef\w*|(?:card|loan) {_ACCOUNT}")
_FROM_THE_SHOP = _words(
    rf"from your (?:\w+ ){{0,3}}{_ACCOUNT}|your {_ACCOUNT}(?: \S+){{1,4}} debited"
)
_TO_ANOTHER = re.compile(
    rf"[ ~,]*(?:(?:is|has|been|was|successfully|credited|deposited|received) )*"
    rf"to\b(?!:? ?(?:\S+ ){{0,5}}(?:{_ACCOUNT}(?![a-wyz])|your?\b|ur\b|[x*]+\d))",
    re.IGNORECASE,
)
_ADVERT = _words(r"get|win|earn|up ?to|offer|apply|eligible|pre-?approved|due|overdue|enjoy")
_IN_OTHER_WORDS = re.compile(
    r"পেয়েছেন|পেয়েছেন|জমা|গ্রহণ|ক্যাশ ইন|जमा|प्राप्त|क्रेडिट|add money|remit", re.I
)
_GREETING = re.compile(r"^(?:Dear|Hi|Hello) [\w. ]{1,30}[,:]", re.IGNORECASE)
_END_OF_SENTENCE = re.compile(r"[.!?;] |$")
# Once the amount is past, the payer's name or note may follow any of these.
_END_OF_OPENING = re.compile(r"[.!?;] |\d{9}|\b(?:from|by)\b|(?:UPI|IMPS|NEFT|RTGS) ?[/*-]|$", re.I)


def direction_of(text: str, moved: Sum) -> Direction:
    """`moved` is the first sum in the text."""
    begins = payer_begins(text)
    own = _GREETING.sub("", without_balances(text[:begins]))
    opening = _GREETING.sub("", text[: min(begins, _place(_END_OF_OPENING, text, moved))])
    comes, goes = _COMES_IN.search(own), _GOES_OUT.search(own)
    if GIVEN_BACK.search(opening):
        return Direction.GIVEN_BACK
    if NOT_DONE.search(opening):
        return Direction.NONE
    if goes and (not comes or goes.start() < comes.start()):
        return Direction.PERHAPS_IN if _TO_THE_SHOP.search(text) else Direction.OUT
    if not comes:
        return _said_later(without_balances(text), opening)
    if _RECEIPT.search(opening):
        to_account = _NAMES_AN_ACCOUNT.search(opening) and not _NOT_THE_SHOP_S.search(opening)
        return Direction.PERHAPS_IN if to_account else Direction.OUT
    is_plain = (
        moved.end <= begins
        and not _ADVERT.search(opening)
        and not _TO_ANOTHER.match(text, moved.end)
        and not _FROM_THE_SHOP.search(text[: _place(_END_OF_SENTENCE, text, moved)])
        and (_COMES_IN.search(opening) or not goes)
    )
    return Direction.IN if is_plain else Direction.PERHAPS_IN


def speaks_of_money_in(text: str) -> bool:
    return bool(_COMES_IN.search(text) or _IN_OTHER_WORDS.search(text))


def tells_of_a_transfer(text: str) -> bool:
    return bool((_COMES_IN.search(text) or _GOES_OUT.search(text)) and sums_in(text))


def _place(ending: re.Pattern[str], text: str, moved: Sum) -> int:
    return next(ending.finditer(text, moved.end)).start()


def _said_later(text: str, opening: str) -> Direction:
    comes, goes = _COMES_IN.search(text), _GOES_OUT.search(text)
    if goes and (not comes or goes.start() < comes.start()) and not _TO_THE_SHOP.search(text):
        return Direction.OUT
    if speaks_of_money_in(text) or (goes and _TO_THE_SHOP.search(text)):
        return Direction.PERHAPS_IN
    return Direction.NONE if _ADVERT.search(opening) else Direction.UNSAID
