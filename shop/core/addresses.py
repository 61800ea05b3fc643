"""How each country writes an address."""

import re
from dataclasses import dataclass, replace

from flask_babel import gettext as _

from shop.core.contact import Address
from shop.core.errors import Refusal
from shop.core.regions import find_region, region_names
from shop.core.text import ascii_digits


@dataclass(frozen=True, slots=True)
class Habits:
    # Of the postcode without its spaces.
    postcode: str = ".*"
    example: str = ""
    needs_postcode: bool = False
    needs_city: bool = True
    needs_house_number: bool = False
    has_landmark: bool = False


_HABITS = {
    "BD": Habits("[0-9]{4}", "1207", needs_city=False, has_landmark=True),
    "IN": Habits("[1-9][0-9]{5}", "560001", needs_postcode=True, has_landmark=True),
    "NL": Habits(
        "[1-9][0-9]{3}(?!SA|SD|SS)[A-Z]{2}", "1012 AB", needs_postcode=True, needs_house_number=True
    ),
}


def habits_of(country: str) -> Habits:
    return _HABITS.get(country, Habits())


def postcode_key(typed: str) -> str:
    return re.sub(r"[\s-]", "", ascii_digits(typed)).upper()


def tidied(address: Address) -> Address:
    """What is understood gets its usual spelling. The rest stays as it was typed."""
    country, postcode = address.country, address.postal_code
    if country in _HABITS and re.fullmatch(
        _HABITS[country].postcode, key := postcode_key(postcode)
    ):
        postcode = f"{key[:4]} {key[4:]}" if country == "NL" else key
    return replace(address, postal_code=postcode, region=find_region(country, address.region))


def mistakes_in(address: Address) -> list[Refusal]:
    """What a courier in that country would miss."""
    habits, found = habits_of(address.country), []
    if habits.needs_house_number and not any(map(str.isdigit, address.street)):
        found.append(Refusal(_("Add the house number."), field="street"))
    has_postcode = address.postal_code or habits.needs_postcode
    if has_postcode and not re.fullmatch(habits.postcode, postcode_key(address.postal_code)):
        message = _("Enter one like %(example)s.", example=habits.example)
        found.append(Refusal(message, field="postal_code"))
    if region_names(address.country) and not address.region:
        found.append(Refusal(_("Choose one from the list."), field="region"))
    return found


def address_lines(address: Address, language: str = "en") -> list[str]:
    """Between the name and the country."""
    region = region_names(address.country, language).get(address.region, address.region)
    if region:
        place = f"{', '.join(filter(None, (address.city, region)))} {address.postal_code}"
    else:
        place = f"{address.postal_code} {address.city}"
    return list(filter(None, (address.street, address.landmark, place.strip())))
