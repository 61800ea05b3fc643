from typing import Any

from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import SelectChoice, SelectField

from shop.core.contact import Address
from shop.shops.current import current_shop
from shop.shops.formats import country_names
from shop.web.forms import Form, line_field

ADDRESS_FIELDS = ("street", "city", "postal_code", "country")


class AddressForm(Form):
    name = line_field(_l("Full name"), most=120, autocomplete="name")
    street = line_field(_l("Street and number"), autocomplete="street-address")
    city = line_field(_l("City"), most=100, autocomplete="address-level2")
    postal_code = line_field(_l("Postcode"), most=20, optional=True, autocomplete="postal-code")
    country = SelectField(_l("Country"), render_kw={"autocomplete": "country"})

    def __init__(self, *, home_only: bool = False, **arguments: Any) -> None:
        super().__init__(**arguments)
        shop = current_shop()
        lists = [method.countries for method in shop.shipping_methods]
        reached = {code for codes in lists for code in codes} if lists and all(lists) else None
        if home_only:
            reached = {shop.country}
        self.country.choices = [
            SelectChoice(code, name)
            for code, name in country_names().items()
            if not reached or code in reached
        ]
        self.country.data = self.country.data or shop.country

    def address(self) -> Address:
        return Address(**{name: self[name].data for name in ("name", *ADDRESS_FIELDS)})

    def needs(self, name: str) -> None:
        """Make an optional field a required one."""
        if not self[name].data:
            self[name].errors = [_("Fill this in.")]
            self.http_status = 422
