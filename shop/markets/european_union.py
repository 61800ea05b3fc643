"""What the member states share: VAT numbers, and the rights of consumers who buy at a distance."""

import re
from collections.abc import Mapping
from types import MappingProxyType

from flask_babel import lazy_gettext as _l

from shop.markets.market import Market, Registration
from shop.shops.models import Shop

_MEMBERS = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK"
_VAT_NUMBER = Registration(_l("VAT number"), r"[A-Z]{2}[A-Z0-9+*-]{2,15}", "NL123456789B01")
_WRITTEN_OUT = re.compile(r"\b[A-Z]{2} ?[A-Z]{0,2}[0-9][0-9 .]{6}")


class EuropeanUnion(Market):
    countries = frozenset(_MEMBERS.split())
    registrations: Mapping[str, Registration] = MappingProxyType(
        {**Market.registrations, "tax_number": _VAT_NUMBER}
    )
    # A buyer may be from anywhere.
    buyer_number = Registration(_VAT_NUMBER.label, example=_VAT_NUMBER.example)
    withdrawal_days = 14
    shipping_follows_goods = True

    def lacks_tax_number(self, shop: Shop) -> bool:
        """Before it had a field of its own, shops wrote it with their address."""
        return not (shop.tax_number or _WRITTEN_OUT.search(shop.legal_details))
