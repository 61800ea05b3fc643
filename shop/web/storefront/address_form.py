from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from flask import request
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import SelectField
from wtforms.fields.choices import SelectChoice
from wtforms.validators import DataRequired

from shop.core.addresses import habits_of, mistakes_in, tidied
from shop.core.contact import Address
from shop.core.errors import Refusal
from shop.core.regions import find_region, region_names
from shop.shops.current import current_shop
from shop.shops.delivery import areas_in, countries_reached
from shop.shops.formats import country_names, language
from shop.web.forms import Form, line_field
from shop.web.long_lists import long_select

ADDRESS_FIELDS = ("street", "landmark", "city", "region", "postal_code", "country")
_LOCAL_LABELS = {
    "BD": {"street": _l("House and road"), "city": _l("Area or thana"), "region": _l("District")},
    "IN": {"street": _l("House and street"), "postal_code": _l("PIN code"), "region": _l("State")},
}


@cache
def _countries(_language: str) -> list[SelectChoice]:
    return [SelectChoice(*pair) for pair in country_names().items()]


class AddressForm(Form):
    """As the address's country writes it, where the shop checks addresses or prices by them."""

    parts = ADDRESS_FIELDS
    name = line_field(_l("Full name"), most=120, autocomplete="name")
    street = line_field(_l("Street and number"), autocomplete="street-address")
    landmark = line_field(_l("Landmark"), most=100, optional=True)
    city = line_field(_l("City"), most=100, autocomplete="address-level2")
    region = SelectField(
        validate_choice=False, widget=long_select, render_kw={"autocomplete": "address-level1"}
    )
    postal_code = line_field(_l("Postcode"), most=20, optional=True, autocomplete="postal-code")
    country = SelectField(_l("Country"), widget=long_select, render_kw={"autocomplete": "country"})

    def __init__(
        self, *, home_only: bool = False, local: bool = False, also_in: str = "", **arguments: Any
    ) -> None:
        """`also_in` is an order's own country, to which the shop may have stopped sending."""
        super().__init__(**arguments)
        shop = current_shop()
        reached = {shop.country} if home_only else countries_reached()
        self.country.choices = [
            choice
            for choice in _countries(language())
            if not reached or choice.value in reached or choice.value == also_in
        ]
        country = self.country.data = self.country.data or shop.country
        self.is_checked = shop.checks_details
        has_more = self["region"].data or self["landmark"].data or "written_for" in request.form
        self.is_local = bool(local or has_more or self.is_checked or areas_in(country))
        if self.is_local:
            self._write_as(country)
        if not (self.is_local and habits_of(country).has_landmark):
            del self.landmark
        if not (self.is_local and region_names(country)):
            del self.region

    def _write_as(self, country: str) -> None:
        for name, text in _LOCAL_LABELS.get(country, {}).items():
            self[name].label.text = text
        names = region_names(country, language())
        self.region.choices = [SelectChoice(*pair) for pair in {"": _("Choose"), **names}.items()]
        typed = self.region.data or ("" if self.is_submitted() else self["city"].data)
        self.region.data = find_region(country, typed)
        self["postal_code"].flags.required = self.is_checked and habits_of(country).needs_postcode
        if not habits_of(country).needs_city:
            self.make_optional("city")

    def make_optional(self, *names: str) -> None:
        for field in (self[name] for name in names if name in self):
            field.validators = [v for v in field.validators if not isinstance(v, DataRequired)]
            field.flags.required = False

    def validate(self, extra_validators: Mapping[str, Sequence[Any]] | None = None) -> bool:
        super().validate(extra_validators)
        for mistake in self.mistakes():
            if not self[mistake.field or ""].errors:
                self.refuse(mistake)
        return not self.errors

    def mistakes(self) -> list[Refusal]:
        """Each names its field, so that all are shown at once."""
        return mistakes_in(self.address()) if self.is_checked and "street" in self else []

    def address(self) -> Address:
        typed = {name: self[name].data for name in ("name", *ADDRESS_FIELDS) if name in self}
        return tidied(Address(**typed))

    def needs(self, name: str) -> None:
        """Make an optional field a required one."""
        if not self[name].data:
            self[name].errors = [_("Fill this in.")]
            self.http_status = 422
