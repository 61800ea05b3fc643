from types import MappingProxyType

from flask_babel import lazy_gettext as _l

from shop.markets.european_union import EuropeanUnion
from shop.markets.market import Registration


class Netherlands(EuropeanUnion):
    countries = frozenset({"NL"})
    registrations = MappingProxyType(
        {
            "tax_number": Registration(_l("VAT number"), "NL[0-9]{9}B[0-9]{2}", "NL123456789B01"),
            "company_number": Registration(_l("KvK number"), "[0-9]{8}", "12345678"),
        }
    )
