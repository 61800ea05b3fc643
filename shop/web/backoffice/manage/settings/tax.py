"""Tax classes and their rates."""

from typing import Any

from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField
from wtforms import Form as RowForm

from shop.core.errors import Refusal
from shop.shops.models import Shop
from shop.shops.renaming import TypedRate, rates_from
from shop.shops.selling_rules import (
    STANDARD_TAX_CLASS,
)
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.fields import (
    KeyField,
    PercentField,
    PickField,
    RowsField,
)
from shop.web.backoffice.editing.subscriber_notes import about_prices
from shop.web.backoffice.manage.settings.topic import Topic
from shop.web.forms import Form, line_field


class TaxRow(RowForm):
    percent = PercentField(_l("Rate in %"), required=True)
    tax_class = line_field(_l("Tax class"), most=40)
    country = PickField(_l("Country"), options.countries, blank=_l("Every country"))
    key = KeyField()

    def process(self, *arguments: Any, **values: Any) -> None:
        super().process(*arguments, **values)
        self.tax_class.data = (self.tax_class.data or STANDARD_TAX_CLASS).lower()


class TaxForm(Form):
    tax_name = line_field(_l("Name of the tax"), most=20, optional=True, hint=_l("Such as VAT."))
    tax_included = BooleanField(_l("My prices include tax"))
    tax_rates = RowsField(
        _l("Rates"),
        TaxRow,
        TypedRate,
        _l("A product uses its class's rate for the destination, or else the standard rate."),
    )


class _TypedRates:
    """The shop's rates with their classes' names, which is how staff know them."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop

    @property
    def tax_rates(self) -> tuple[TypedRate, ...]:
        return tuple(map(TypedRate.of, self._shop.tax_rates))

    @tax_rates.setter
    def tax_rates(self, typed: tuple[TypedRate, ...]) -> None:
        self._shop.tax_rates = rates_from(typed, self._shop.tax_rates)


class Tax(Topic):
    title, form_class = _l("Tax"), TaxForm

    def holder(self, record: Shop, field: str) -> Any:
        return _TypedRates(record) if field == "tax_rates" else record

    def subscribers(self, record: Shop) -> str:
        return about_prices()

    def finish(self, record: Shop, uploads: Any) -> None:
        if len({(x.tax_class, x.country) for x in record.tax_rates}) < len(record.tax_rates):
            message = _("Two rates are for the same thing. Give one its own tax class or country.")
            raise Refusal(message)
