"""Where something is to go, and the places that a shop or a kitchen serves."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol, Self, TypeVar

from shop.core.addresses import postcode_key
from shop.core.contact import Address
from shop.core.regions import find_region


@dataclass(frozen=True, slots=True)
class Destination:
    """As much of an address as a price depends on."""

    country: str
    region: str = ""
    postal_code: str = ""

    @classmethod
    def of(cls, address: Address) -> Self:
        """An app, or an address from before districts were asked for, names one as the city."""
        region = address.region or find_region(address.country, address.city)
        return cls(address.country, region, address.postal_code)


class Place(Protocol):
    """Its districts or states, and what its postcodes start with. With neither, all of them."""

    @property
    def regions(self) -> tuple[str, ...]: ...
    @property
    def postcodes(self) -> tuple[str, ...]: ...


SomePlace = TypeVar("SomePlace", bound=Place)


def fit(place: Place, to: Destination) -> int:
    """Zero if it lies outside. A postcode fits closer than a district, and a longer one closest."""
    postcode = postcode_key(to.postal_code)
    if starts := [len(start) for start in place.postcodes if postcode.startswith(start)]:
        return 2 + max(starts)
    if to.region in place.regions:
        return 2
    return int(not (place.regions or place.postcodes))


def closest(places: Iterable[SomePlace], to: Destination) -> SomePlace | None:
    fitting = [place for place in places if fit(place, to)]
    return max(fitting, key=lambda place: fit(place, to), default=None)


def missing_part(places: Iterable[Place], to: Destination) -> str | None:
    """The field that has to be filled in before it can be told which of them it lies in."""
    for place in places:
        if place.regions and not to.region:
            return "region"
        if place.postcodes and not to.postal_code and to.region not in place.regions:
            return "postal_code"
    return None
