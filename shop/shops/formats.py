"""Money, dates and numbers as the shop's customers write them."""

from datetime import date, datetime
from decimal import Decimal
from functools import cache, lru_cache

from babel import Locale, dates, numbers
from flask import g, has_app_context
from flask_babel import get_locale

from shop.core.contact import COUNTRIES
from shop.core.money import Money
from shop.shops.current import current_shop

_ENGLISH = {"US": "en_US", "IN": "en_IN", "BD": "en_IN"}


def language() -> str:
    # A page asks a hundred times, so Flask-Babel's own note of the answer is tried first.
    noted = vars(g._get_current_object()).get("_flask_babel") if has_app_context() else None
    locale = getattr(noted, "babel_locale", None) or get_locale()
    return locale.language if locale else "en"


def format_money(minor: int, currency: str | None = None) -> str:
    return _money(minor, currency or current_shop().currency, _locale())


def format_amount(minor: int, currency: str) -> str:
    """Without the currency's sign."""
    return _amount(minor, currency, _locale())


def format_number(number: int | Decimal) -> str:
    return numbers.format_decimal(number, locale=_locale())


def format_day(day: date | datetime, pattern: str = "medium") -> str:
    if isinstance(day, datetime):
        day = current_shop().day_of(day)
    return _day(day, pattern, _locale())


def format_moment(moment: datetime) -> str:
    return f"{format_day(moment)}, {moment.astimezone(current_shop().zone):%H:%M}"


def country_names() -> dict[str, str]:
    """Every country's name by its code, in alphabetical order."""
    return _country_names(language())


def english_country_name(code: str) -> str:
    return _country_names("en").get(code, code)


def _locale() -> str:
    spoken = language()
    return _ENGLISH.get(current_shop().country, "en_GB") if spoken == "en" else spoken


@lru_cache(maxsize=4096)
def _money(minor: int, currency: str, locale: str) -> str:
    text = numbers.format_currency(Money(minor, currency).decimal, currency, locale=locale)
    # English locales have no sign for the taka, but its users do.
    return text.replace("BDT", "৳")


@lru_cache(maxsize=1024)
def _amount(minor: int, currency: str, locale: str) -> str:
    pattern = Locale.parse(locale).decimal_formats[None]
    return numbers.format_currency(Money(minor, currency).decimal, currency, pattern, locale)


@lru_cache(maxsize=1024)
def _day(day: date, pattern: str, locale: str) -> str:
    return dates.format_date(day, pattern, locale=locale)


@cache
def _country_names(spoken: str) -> dict[str, str]:
    names = Locale.parse(spoken).territories
    return dict(sorted(((c, names.get(c, c)) for c in COUNTRIES), key=lambda pair: pair[1]))
