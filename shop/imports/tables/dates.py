"""Dates in any order of day, month and year."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from enum import StrEnum
from functools import cache

from babel.dates import get_month_names
from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.text import ascii_digits
from shop.imports.tables.table import Number, Unreadable, quoted


class DateOrder(StrEnum):
    DAY_FIRST = "day_first"
    MONTH_FIRST = "month_first"


_MONTH_FIRST_COUNTRIES = {"US", "PH", "PR", "GU", "FM", "MH", "PW"}
_MIXED_COUNTRIES = {"CA", ""}
_TIME = re.compile(r"(?:(?<=\d)t|\bat |\b)\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|ist|bst|utc|gmt)? ?([+-]\d\d:?\d\d$)?")  # fmt: skip  # noqa: E501
_NOISE = re.compile(r"(?<=\d)(st|nd|rd|th)\b|\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b")  # fmt: skip  # noqa: E501
_PART = re.compile(r"[0-9]+|[^0-9\s.,/'-]+")
_THOUSANDS = re.compile(r"\d[.,' ]\d{3}[.,]")
_EXCEL_EPOCH = date(1899, 12, 30)


def usual_date_order(country: str) -> DateOrder | None:
    """How a country writes 03/04/2026, or None where both orders are common."""
    if country in _MIXED_COUNTRIES:
        return None
    return DateOrder.MONTH_FIRST if country in _MONTH_FIRST_COUNTRIES else DateOrder.DAY_FIRST


def date_order_of(cells: Iterable[str], *, usual: DateOrder | None = None) -> DateOrder | None:
    """The order that a column proves by a day above 12, else `usual`. Refuses a mix."""
    proofs: dict[DateOrder, str] = {}
    for cell in dict.fromkeys(cells):
        parts = _parts(cell)
        if len(parts) == 3 and all(map(_is_number, parts)) and len(parts[0]) <= 2:
            first, second = int(parts[0]), int(parts[1])
            if second <= 12 < first <= 31:
                proofs.setdefault(DateOrder.DAY_FIRST, cell)
            elif first <= 12 < second <= 31:
                proofs.setdefault(DateOrder.MONTH_FIRST, cell)
    if len(proofs) == 2:
        message = _("The dates mix day-first and month-first order: %(one)s and %(other)s.")
        one, other = map(quoted, proofs.values())
        raise Refusal(message % {"one": one, "other": other})
    return next(iter(proofs), usual)


def unproven_date(cells: Iterable[str]) -> str | None:
    """A cell that reads as two days, in a column that proves neither order."""
    distinct = list(dict.fromkeys(cells))
    if date_order_of(distinct):
        return None
    for cell in distinct:
        with suppress(Unreadable):
            if len({read_date(cell, order) for order in DateOrder}) > 1:
                return cell
    return None


def read_date(cell: str, order: DateOrder | None = None) -> date:
    """Read `2026-04-03`, `03/04/26`, `3 Apr 2026` or `April 3, 2026`. A time is ignored.

    Raises `Unreadable` for anything else, and for `03/04/2026` without an `order`.
    """
    try:
        return _date(cell, order)
    except (ValueError, KeyError, OverflowError):
        if not cell.strip():
            raise Unreadable(_("The date is missing.")) from None
        raise Unreadable(_("%(cell)s is not a date.", cell=quoted(cell))) from None


def is_date(cell: str) -> bool:
    """In either order. A workbook's plain number is not, though a column of dates may hold one."""
    if len(cell) > 60 or (isinstance(cell, Number) and len(cell) != 8):
        return False
    if _THOUSANDS.search(cell):
        return False
    for order in DateOrder:
        with suppress(ValueError, KeyError, OverflowError):
            return bool(_date(str(cell), order))
    return False


def _date(cell: str, order: DateOrder | None) -> date:
    if isinstance(cell, Number) and 30_000 < float(cell) < 80_000:
        return _EXCEL_EPOCH + timedelta(days=int(float(cell)))
    parts = _parts(cell)
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    first, second, third = parts
    if not _is_number(first):
        year, month, day = third, first, second
    elif len(first) == 4:
        year, month, day = first, second, third
    elif not _is_number(second) or _day_comes_first(cell, int(first), int(second), order):
        year, month, day = third, second, first
    else:
        year, month, day = third, first, second
    full_year = int(year) + (2000 if len(year) == 2 else 0)
    if not 1970 <= full_year < 2100 or len(day) > 2:
        raise ValueError(cell)
    return date(full_year, int(month) if _is_number(month) else _months()[month], int(day))


def _day_comes_first(cell: str, first: int, second: int, order: DateOrder | None) -> bool:
    if order is not None:
        return order == DateOrder.DAY_FIRST
    if first != second and max(first, second) <= 12:
        message = _("%(cell)s is ambiguous: either the day or the month could come first.")
        raise Unreadable(message % {"cell": quoted(cell)})
    return first > 12


def _parts(cell: str) -> list[str]:
    text = " ".join(ascii_digits(cell[:80]).lower().split())
    return _PART.findall(_NOISE.sub(" ", _TIME.sub(" ", text)))


def _is_number(part: str) -> bool:
    return part.isascii() and part.isdigit() and len(part) <= 4


@cache
def _months() -> dict[str, int]:
    names = {"sept": 9}
    for language in ("bn", "hi", "de", "nl", "en"):
        for width in ("wide", "abbreviated"):
            for number, name in get_month_names(width, locale=language).items():
                names[name.lower().rstrip(".")] = number
    return names
