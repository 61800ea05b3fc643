"""What is usual in a country, for a new shop to start from."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib.resources import files

from babel.numbers import get_territory_currencies


@dataclass(frozen=True)
class TaxHabit:
    name: str = ""
    # Zero where there is no one rate, or where most small shops are not registered for the tax.
    percent: Decimal = Decimal(0)
    included: bool = False


_TAX = {
    "BD": TaxHabit("VAT", included=True),
    "IN": TaxHabit("GST", included=True),
    "US": TaxHabit("Sales tax"),
    "CA": TaxHabit("GST/HST"),
    **{
        country: TaxHabit(name, Decimal(percent), included=True)
        for country, name, percent in (
            ("NL", "BTW", 21),
            ("BE", "BTW", 21),
            ("DE", "MwSt.", 19),
            ("AT", "USt.", 20),
            ("FR", "TVA", 20),
            ("ES", "IVA", 21),
            ("IT", "IVA", 22),
            ("IE", "VAT", 23),
            ("GB", "VAT", 20),
            ("AU", "GST", 10),
            ("NZ", "GST", 15),
            ("AE", "VAT", 5),
        )
    },
}
_LANGUAGES = {"BD": "bn", "IN": "hi", "NL": "nl", "BE": "nl"}


def usual_tax(country: str) -> TaxHabit:
    return _TAX.get(country, TaxHabit())


def usual_language(country: str) -> str:
    return _LANGUAGES.get(country, "en")


def usual_currency(country: str) -> str:
    return next(iter(get_territory_currencies(country)), "")


def usual_time_zone(country: str, *, near: str = "") -> str:
    """Of several, only the one that the owner's browser is `near`: deadlines depend on it."""
    zones = _time_zones().get(country, [])
    # These have a second zone for one small place or region.
    if len(zones) == 1 or (country in ("DE", "ES", "PT", "NZ", "CN", "MY") and near not in zones):
        return zones[0]
    return near if near in zones else ""


@cache
def _time_zones() -> dict[str, list[str]]:
    zones: dict[str, list[str]] = {}
    for line in (files("tzdata.zoneinfo") / "zone.tab").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            country, _position, zone, *_comment = line.split("\t")
            zones.setdefault(country, []).append(zone)
    return zones
