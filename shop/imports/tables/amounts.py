"""Amounts as banks, shops and people write them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from babel.numbers import get_currency_symbol, is_currency
from flask_babel import gettext as _

from shop.core.money import Money, decimals_of
from shop.core.text import ascii_digits
from shop.imports.tables.table import Number, Unreadable, quoted

DecimalMark = Literal[".", ","]

_POINT_CURRENCIES = {"AUD", "BDT", "CNY", "GBP", "INR", "JPY", "LKR", "NPR", "PKR", "SGD", "USD"}
_RUPEES = {"INR", "LKR", "NPR", "PKR", "MUR"}
_NAMES = {
    **dict.fromkeys(("tk", "taka", "৳", "টাকা"), frozenset({"BDT"})),
    **dict.fromkeys(("rs", "re", "rupees", "₹", "रु", "रू"), frozenset(_RUPEES)),
    **dict.fromkeys(("€", "euro"), frozenset({"EUR"})),
    **dict.fromkeys(("kr",), frozenset({"DKK", "ISK", "NOK", "SEK"})),
    "kč": frozenset({"CZK"}),
    "zł": frozenset({"PLN"}),
}
_DOLLARS = {"ARS", "AUD", "CAD", "CLP", "COP", "HKD", "MXN", "NZD", "SGD", "TWD", "USD"}
_SHAPE = re.compile(r"(?P<before>\D*?)(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?P<after>\D*)", re.ASCII)
_ABBREVIATION = re.compile(r"\b(rs|re|tk|kr|dr|cr|रु)\.")
_DIRECTION = re.compile(r"(?<![a-z])(dr|debit|cr|credit)(?![a-z])")
# Thousands, or lakhs and crores.
_WHOLE = r"(\d*|[1-9]\d{0,2}(?P<g>[G' ])\d{3}((?P=g)\d{3})*|[1-9]\d?([G]\d\d)+[G]\d{3})"
_WRITTEN_WITH: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(_WHOLE.replace("G", ",") + r"(\.\d+)?"),
    ",": re.compile(_WHOLE.replace("G", ".") + r"(,\d+)?"),
}
_LOOKALIKES = str.maketrans("−–—’", "---'", "\u200b\u200e\u200f")


@dataclass(frozen=True, slots=True)
class Amount:
    """`value` is negative for a minus on either side, brackets or DR."""

    value: Decimal
    # Whether the cell itself gave a direction: one of those, a plus or CR.
    signed: bool = False

    def minor(self, currency: str) -> int:
        """Signed minor units. Raises `Unreadable` rather than round."""
        try:
            return Money.parse(self.value, currency).minor
        except ValueError:
            message = _("%(cell)s is too large or has too many decimal places for %(currency)s.")
            cell = quoted(f"{self.value:f}")
            raise Unreadable(message % {"cell": cell, "currency": currency}) from None


def decimal_mark_of(cells: Iterable[str], *, currency: str | None = None) -> DecimalMark | None:
    """The mark that most of a column's cells prove, else the currency's usual one, else None."""
    votes: Counter[DecimalMark] = Counter()
    for cell in set(cells):
        if not isinstance(cell, Number) and (shape := _shape(cell)):
            marks = _possible_marks(shape["digits"])
            if len(marks) == 1:
                votes[marks[0]] += 1
    if votes["."] != votes[","]:
        return votes.most_common(1)[0][0]
    return "." if currency in _POINT_CURRENCIES else None


def read_amount(
    cell: str, mark: DecimalMark | None = None, *, currency: str | None = None
) -> Amount:
    """Read `Rs. 1,23,456.00`, `৪৯৯`, `2.500,75`, `499.00 DR`, `(499.00)` or `499.00-`.

    Raises `Unreadable` for an empty cell, for `1,500` without a `mark`, for a cell that
    contradicts `mark`, and for the sign of a currency other than `currency`.
    """
    if isinstance(cell, Number):
        return Amount(Decimal(cell), signed=cell.startswith("-"))
    if (shape := _shape(cell)) is None:
        raise _not_an_amount(cell)
    before, after = shape["before"], re.sub(r"/[-=]|^[.,]-+$|^\.$", "", shape["after"])
    around = f"{before} {after}"
    words = _DIRECTION.findall(around)
    bracketed = "(" in before and ")" in after
    negative = bracketed or "-" in around or any(word[0] == "d" for word in words)
    positive = "+" in around or any(word[0] == "c" for word in words)
    if (negative and positive) or around.count("-") > 1 or around.count("(") != around.count(")"):
        raise _not_an_amount(cell)
    for sign in re.sub(r"[-+()']", " ", _DIRECTION.sub(" ", around)).split():
        _check_currency(cell, sign, currency)
    value = _number(cell, shape["digits"], mark, currency)
    return Amount(-value if negative else value, signed=negative or positive)


def is_amount(cell: str) -> bool:
    """In some currency, and with either decimal mark."""
    if isinstance(cell, Number):
        return True
    if (shape := _shape(cell)) is None or not (marks := _possible_marks(shape["digits"])):
        return False
    try:
        read_amount(cell, marks[0])
    except Unreadable:
        return False
    return True


def _shape(cell: str) -> re.Match[str] | None:
    if len(cell) > 60:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", ascii_digits(cell)).translate(_LOOKALIKES)
    return _SHAPE.fullmatch(_ABBREVIATION.sub(r"\1 ", cell.strip().lower()))


def _possible_marks(digits: str) -> list[DecimalMark]:
    return [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(digits)]


def _number(cell: str, digits: str, mark: DecimalMark | None, currency: str | None) -> Decimal:
    marks = _possible_marks(digits)
    if not marks:
        raise _not_an_amount(cell)
    if mark and mark not in marks:
        message = _("%(cell)s does not use “%(mark)s” for decimals, as the other amounts do.")
        raise Unreadable(message % {"cell": quoted(cell), "mark": mark})
    if len(marks) == 2 and ("." in digits or "," in digits):
        three_places = currency is None or decimals_of(currency) >= 3
        if mark is None or (mark in digits and not three_places):
            message = _(
                "%(cell)s is ambiguous: its separator could mark thousands or decimals. "
                "Write it without a thousands separator and with at most two decimals."
            )
            raise Unreadable(message % {"cell": quoted(cell)})
    whole, _mark, fraction = digits.partition(mark or marks[0])
    whole = re.sub(r"\D", "", whole) or "0"
    return Decimal(f"{whole}.{fraction}" if fraction else whole)


def _check_currency(cell: str, sign: str, currency: str | None) -> None:
    if sign in _NAMES:
        fits = currency in _NAMES[sign]
    elif len(sign) == 3 and is_currency(sign.upper()):
        fits = currency == sign.upper()
    elif len(sign) <= 3 and unicodedata.category(sign[-1]) == "Sc":
        own = get_currency_symbol(currency, "en").lower() if currency else ""
        fits = own.endswith(sign) or (
            currency in _DOLLARS and sign in ("$", f"{currency[:2].lower()}$")
        )
    else:
        raise _not_an_amount(cell)
    if currency and not fits:
        message = _("%(cell)s is not in %(currency)s.", cell=quoted(cell), currency=currency)
        raise Unreadable(message)


def _not_an_amount(cell: str) -> Unreadable:
    if not cell.strip():
        return Unreadable(_("The amount is missing."))
    return Unreadable(_("%(cell)s is not an amount.", cell=quoted(cell)))
