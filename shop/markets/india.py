"""GST: who is registered, where a sale is supplied, and which taxes that makes it."""

from datetime import date
from string import ascii_uppercase, digits
from types import MappingProxyType

from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.core.addresses import postcode_key
from shop.core.contact import Address
from shop.core.regions import find_region, region_names
from shop.markets.india_states import STATES, WITHOUT_LEGISLATURE, state_of_pin
from shop.markets.market import Market, PlaceOfSupply, Registration, Sale
from shop.shops.formats import language
from shop.shops.models import Shop

_BASE_36 = digits + ascii_uppercase
_CODES = {name: code for code, name in STATES.items()}
_APRIL = 4


class Gstin(Registration):
    def accepts(self, number: str) -> bool:
        """It starts with its state's code, and ends with a check character."""
        if not (super().accepts(number) and number[:2] in STATES):
            return False
        weighted = (_BASE_36.index(c) * (1 + i % 2) for i, c in enumerate(number[:-1]))
        return _BASE_36[-sum(sum(divmod(each, 36)) for each in weighted) % 36] == number[-1]


_GSTIN = Gstin("GSTIN", "[0-9]{2}[A-Z0-9]{13}", "29AAAAA0000A1ZY")


class India(Market):
    countries = frozenset({"IN"})
    registrations = MappingProxyType(
        {
            "tax_number": _GSTIN,
            "food_licence": Registration(_l("FSSAI licence"), "[0-9]{14}", "10000000000000"),
        }
    )
    buyer_number = _GSTIN
    goods_code = Registration("HSN/SAC", "([0-9]{2}){2,4}", "996331")
    taxes = ("CGST", "SGST", "UTGST", "IGST")
    has_flat_scheme = True

    def series(self, day: date) -> str:
        year = day.year - (day.month < _APRIL)
        return f"{year % 100:02}-{(year + 1) % 100:02}"

    def heading(self, shop: Shop, *, taxed: bool) -> str:
        if not shop.tax_number:
            return super().heading(shop, taxed=taxed)
        return str(_("Tax invoice") if taxed else _("Bill of supply"))

    def notes(self, shop: Shop, *, taxed: bool) -> list[str]:
        if taxed:
            return [_("Tax is not payable on reverse charge.")]
        composition = _("Composition taxable person, not eligible to collect tax on supplies.")
        return [composition] if shop.on_flat_scheme else []

    def lacks_tax_number(self, shop: Shop) -> bool:
        return shop.tax_number[:2] not in STATES

    def place_of_supply(self, shop: Shop, sale: Sale) -> PlaceOfSupply | None:
        """None without a GSTIN, which is what says where the seller is."""
        if (home := shop.tax_number[:2]) not in STATES:
            return None
        if sale.address and sale.address.country != "IN":
            return PlaceOfSupply("Outside India", ("IGST",))
        registered_in = "" if sale.is_goods and not sale.address else sale.buyer_number[:2]
        found = (_state_of(sale.address), registered_in, home)
        there = next(code for code in found if code in STATES)
        own_tax = "UTGST" if home in WITHOUT_LEGISLATURE else "SGST"
        taxes = ("CGST", own_tax) if there == home else ("IGST",)
        return PlaceOfSupply(f"{STATES[there]} ({there})", taxes)

    def place_name(self, place: PlaceOfSupply) -> str:
        state, _bracket, code = place.name.rpartition(" (")
        if not state:
            return str(_("Outside India"))
        return f"{region_names('IN', language())[state]} ({code}"


def _state_of(address: Address | None) -> str:
    if address is None:
        return ""
    state = find_region("IN", address.region) or state_of_pin(postcode_key(address.postal_code))
    return _CODES.get(state or find_region("IN", address.city), "")
