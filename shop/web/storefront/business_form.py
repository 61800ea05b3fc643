"""The company and tax number that an invoice is made out to."""

from dataclasses import replace
from typing import Any

from flask_babel import lazy_gettext as _l
from wtforms import Field, ValidationError

from shop.core.errors import Refusal
from shop.markets.finding import current_market
from shop.sales.quoting.buyer import Buyer
from shop.shops.current import current_shop
from shop.web.forms import Form, line_field


class BusinessForm(Form):
    company = line_field(_l("Company"), most=120, optional=True, autocomplete="organization")
    tax_number = line_field("", most=40, optional=True, autocapitalize="characters")

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        self["tax_number"].label.text = str(current_market().buyer_number.label)

    @property
    def offers_business(self) -> bool:
        """What was typed before the shop stopped offering it stays in view."""
        typed = self["company"].data or self["tax_number"].data
        return bool(current_shop().invoices_businesses or typed)

    def validate_tax_number(self, field: Field) -> None:
        try:
            field.data = current_market().buyer_number.clean(field.data, field=field.name)
        except Refusal as refusal:
            raise ValidationError(refusal.message) from None

    def for_business(self, buyer: Buyer) -> Buyer:
        return replace(buyer, company=self["company"].data, tax_number=self["tax_number"].data)
