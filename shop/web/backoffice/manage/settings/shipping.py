"""Pickups, and ways to deliver outside the delivery areas."""

from typing import Any

from flask import request
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField
from wtforms import Form as RowForm

from shop.shops.models import Shop
from shop.shops.selling_rules import (
    ShippingMethod,
)
from shop.web.backoffice.editing.fields import (
    CountriesField,
    KeyField,
    MoneyField,
    RowsField,
)
from shop.web.backoffice.editing.kept_methods import KeptMethods
from shop.web.backoffice.editing.subscriber_notes import about_methods
from shop.web.backoffice.manage.areas import require_distinct_methods
from shop.web.backoffice.manage.settings.topic import Topic
from shop.web.forms import Form, line_field


class ShippingRow(RowForm):
    name = line_field(_l("Name"), most=80)
    price = MoneyField(_l("Price"), blank=0)
    free_above = MoneyField(_l("Free from"))
    countries = CountriesField(_l("Only to"), blank=(), hint=_l("Country codes, such as NL, BE."))
    description = line_field(_l("Delivery time, or where to pick up"), optional=True)
    pickup = BooleanField(_l("Customers pick it up"))
    key = KeyField()


class ShippingForm(Form):
    shipping_methods = RowsField(
        _l("Shipping methods"),
        ShippingRow,
        ShippingMethod,
        _l("For addresses outside your delivery areas. With neither, goods go anywhere for free."),
    )
    shipping_follows_goods = BooleanField(
        _l("Tax shipping at the rates of the goods"),
        description=_l("In proportion to their value. Otherwise it takes the standard rate."),
    )


class Shipping(Topic):
    title, form_class = _l("Shipping"), ShippingForm

    def left_out(self, record: Shop) -> tuple[str, ...]:
        is_taxed = record.tax_rates or "shipping_follows_goods" in request.form
        return () if is_taxed else ("shipping_follows_goods",)

    def holder(self, record: Shop, field: str) -> Any:
        return KeptMethods(record, record) if field == "shipping_methods" else record

    def subscribers(self, record: Shop) -> str:
        return about_methods(record.shipping_methods)

    def finish(self, record: Shop, uploads: Any) -> None:
        require_distinct_methods(record)
