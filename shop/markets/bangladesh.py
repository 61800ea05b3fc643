from types import MappingProxyType

from flask_babel import lazy_gettext as _l

from shop.markets.market import Market, Registration

_BIN = Registration("BIN", "[0-9]{9}(-?[0-9]{4})?", "000123456-0101")


class Bangladesh(Market):
    countries = frozenset({"BD"})
    registrations = MappingProxyType(
        {
            "tax_number": _BIN,
            "company_number": Registration(_l("Trade licence"), example="TRAD/DNCC/012345/2026"),
        }
    )
    buyer_number = _BIN
