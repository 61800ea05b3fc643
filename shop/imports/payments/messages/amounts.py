"""The sums of money in a message, with balances and fees told apart from what moved."""

import re
from dataclasses import dataclass

from shop.core.money import Money

_FIGURE = r"(?:\d[\d,]*(?:\.\d+)*|\.\d\d)"
_SIGN = r"(?:(?<![a-z])(?:Tk|Taka|BDT|Rs|INR|Rupees)|[৳₹])"
_SUM = re.compile(
    rf"(?P<sign>{_SIGN})[.:]? ?(?:{_SIGN}\.? ?)?(?P<minus>-)?(?P<figure>{_FIGURE})"
    rf"|(?<![\w.,*/:-])(?P<before>{_FIGURE}) ?(?P<unit>(?:Tk|Taka|BDT|Rs|INR|Rupees)\b|টাকা|रुपये)"
    r"(?![.:]? ?\d)"
    # Some Indian banks leave the currency out.
    r"|(?:(?<=credited by )|(?<=credited with )|(?<=credited for )|(?<=debited by ))"
    r"(?P<bare>\d[\d,]*\.\d\d?|\d{1,7}(?= on ))(?![\w@/-])",
    re.IGNORECASE,
)
_WELL_FORMED = re.compile(r"(?:\d{1,3}(?:,\d{2,3})*,\d{3}|\d{1,12})(?:\.\d{1,2})?")
# What makes a figure mean something else: 5 lakh, 5k, 1 250.00, 12O.
_READS_ON = re.compile(r" ?(?:lakhs?|lacs?|crores?|k)\b| \d{3}[.,]\d|[a-z]\d", re.IGNORECASE)
_BALANCE = (
    r"(?:(?<![a-z])(?:av[a-z]{1,7}|net|clr|ac|tot(?:al)?|new|cur)?bal(?:ance)?"
    r"(?![a-z])|\b(?:avl|avlbl|avbl|avail|available)\.? ?(?:amt|amount|funds)|\b(?:limit|lmt)\b"
    r"|ব্যালেন্স|ব্যালান্স|बैलेंस|शेष)"
)
_LEADS_TO_FIGURE = (
    r"(?:[ .:=(-]|\b(?:is|of|now|in|for|your|as|on|at|amt|amount|a/c|account|no)\b"
    r"|[x*]+\d+|\d\d[/-]\w{2,3}[/-]\d{2,4}|\d\d:\d\d){0,24}"
)
_FEE = r"\b(?:fee|charges?|comm(?:ission)?|vat|gst)\b[ .:]{0,3}"
_ASIDE = re.compile(rf"(?:{_BALANCE}{_LEADS_TO_FIGURE}|{_FEE})$", re.IGNORECASE)
_BALANCE_OR_FEE = re.compile(
    r"(?:\b(?:your|a/c|total|avl|avlbl|avbl|avail|available|net|new|final|clear|clr|current)\.? ?)"
    rf"{{0,3}}(?:{_BALANCE}{_LEADS_TO_FIGURE}|{_FEE})(?:{_SIGN}[.:]? ?)?-?{_FIGURE}(?: ?[CD]r\b)?",
    re.IGNORECASE,
)
_DECIMAL = re.compile(r"\d[\d,]*\.\d\d?(?!\d)|\d{1,3}(?:,\d{2,3})+")
_TAKA = ("tk", "taka", "bdt", "৳", "টাকা")
_LONGEST_LABEL = 70


@dataclass(frozen=True, slots=True)
class Sum:
    start: int
    end: int
    currency: str
    # Zero when the figure is no proper amount.
    minor: int


def sums_in(text: str) -> list[Sum]:
    """In their order, without balances, limits and fees."""
    return [
        _sum(found)
        for found in _SUM.finditer(text)
        if not _ASIDE.search(text, max(0, found.start() - _LONGEST_LABEL), found.start())
    ]


def without_balances(text: str) -> str:
    return _BALANCE_OR_FEE.sub(" ", text)


def without_money(text: str) -> str:
    """For text in which a balance may stand under any name."""
    return _DECIMAL.sub(" ", _SUM.sub(_unless_one_word, without_balances(text)))


def _unless_one_word(found: re.Match[str]) -> str:
    """An order reference can hold the likes of TK4."""
    return found[0] if found[0].isalnum() else " "


def _sum(found: re.Match[str]) -> Sum:
    sign = (found["sign"] or found["unit"] or "").lower()
    currency = "BDT" if sign in _TAKA else "INR"
    figure = (found["figure"] or found["before"] or found["bare"]).rstrip(",")
    is_proper = (
        _WELL_FORMED.fullmatch(figure)
        and not found["minus"]
        and not _READS_ON.match(found.string, found.end())
    )
    try:
        minor = Money.parse(figure.replace(",", ""), currency).minor if is_proper else 0
    except ValueError:
        minor = 0
    return Sum(found.start(), found.end(), currency, minor)
