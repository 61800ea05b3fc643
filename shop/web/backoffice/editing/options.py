"""What the pick lists offer."""

from collections.abc import Callable
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from babel.numbers import get_currency_name, get_territory_currencies
from flask import request
from flask_babel import gettext as _

from shop.core.contact import COUNTRIES
from shop.core.scope import ShopRecord, every, one
from shop.core.text import whole_number
from shop.shops.current import current_shop
from shop.shops.formats import country_names
from shop.shops.selling_rules import STANDARD_TAX_CLASS, UNTAXED_CLASS
from shop.web.labels import label


def named(model: Any) -> Callable[..., list[tuple[int, str]]]:
    return lambda *_chosen: [(each.id, each.name) for each in every(model, order_by=model.name)]


def parent(model: type[Any], argument: str) -> Any:
    """The record that a new one is being added to."""
    kind: type[ShopRecord] = model
    return one(kind, kind.id == (whole_number(request.args.get(argument)) or 0))


def countries() -> list[tuple[str, str]]:
    return list(country_names().items())


@cache
def currencies() -> list[tuple[str, str]]:
    codes = {code for country in COUNTRIES for code in get_territory_currencies(country)}
    return [(code, f"{code} · {get_currency_name(code, locale='en')}") for code in sorted(codes)]


@cache
def time_zones() -> list[tuple[str, str]]:
    zones = (zone for zone in available_timezones() if "/" in zone and not zone.startswith("Etc/"))
    return [(zone, zone.replace("_", " ")) for zone in (*sorted(zones), "UTC")]


def tax_classes() -> list[tuple[str, str]]:
    known = {STANDARD_TAX_CLASS: STANDARD_TAX_CLASS} | current_shop().tax_class_names
    known.pop(UNTAXED_CLASS, None)
    return [*((key, label(name)) for key, name in known.items()), (UNTAXED_CLASS, _("No tax"))]
