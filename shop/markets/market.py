"""The rules of a country that has no module of its own. A market overrides what differs."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from types import MappingProxyType

from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_babel.speaklater import LazyString

from shop.core.contact import Address
from shop.core.errors import Refusal
from shop.core.text import ascii_digits
from shop.shops.models import Shop


@dataclass(frozen=True)
class Registration:
    """A number that a business is known by."""

    label: str | LazyString
    pattern: str = r"[A-Z0-9/-]{4,30}"
    example: str = "AB123456789"

    def accepts(self, number: str) -> bool:
        return re.fullmatch(self.pattern, number) is not None

    def clean(self, typed: str, *, field: str) -> str:
        number = re.sub(r"[\s.]", "", ascii_digits(typed)).upper()
        if number and not self.accepts(number):
            raise Refusal(_("Enter one like %(example)s.", example=self.example), field=field)
        return number


@dataclass(frozen=True, slots=True)
class PlaceOfSupply:
    name: str
    # The taxes that a sale there is divided between, in equal parts.
    taxes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Sale:
    """What a place of supply can depend on."""

    address: Address | None
    buyer_number: str
    is_goods: bool


class Market:
    countries: frozenset[str] = frozenset()
    # By the shop's column that holds each.
    registrations: Mapping[str, Registration] = MappingProxyType(
        {
            "tax_number": Registration(_l("Tax number")),
            "company_number": Registration(_l("Company number")),
        }
    )
    buyer_number = Registration(_l("Tax number"))
    # The code that classifies what is sold, where invoices carry one.
    goods_code: Registration | None = None
    # The taxes that a place of supply can name.
    taxes: tuple[str, ...] = ()
    # Whether it has a scheme whose sellers pay a flat tax and collect none.
    has_flat_scheme = False
    # Consumers get the order button, confirmation and withdrawal of a distance contract.
    withdrawal_days = 0
    # What a new shop starts with.
    shipping_follows_goods = False

    def series(self, day: date) -> str:
        """Numbers start again in each. Empty for one series that runs for ever."""
        return ""

    def heading(self, shop: Shop, *, taxed: bool) -> str:
        return str(_("Invoice"))

    def notes(self, shop: Shop, *, taxed: bool) -> list[str]:
        return []

    def lacks_tax_number(self, shop: Shop) -> bool:
        """Whether an invoice that charges tax would be incomplete."""
        return False

    def place_of_supply(self, shop: Shop, sale: Sale) -> PlaceOfSupply | None:
        return None

    def place_name(self, place: PlaceOfSupply) -> str:
        """In the present language. The stored name is English, for exports."""
        return place.name
