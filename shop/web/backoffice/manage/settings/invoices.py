"""What a shop's market asks of its invoices and its terms."""

from typing import Any

from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField

from shop.attention.problems import clear_problem
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.markets.finding import current_market
from shop.orders.invoices import NO_TAX_NUMBER
from shop.shops.models import Shop
from shop.shops.pages import InfoPage
from shop.web.backoffice.editing.fields import PickField
from shop.web.backoffice.manage.paperwork import goods_code_field, goods_code_if_unused
from shop.web.backoffice.manage.settings.topic import Topic
from shop.web.forms import Form, line_field

_NUMBERS = ("tax_number", "company_number", "food_licence")


class InvoicesForm(Form):
    tax_number = line_field("", most=40, optional=True)
    company_number = line_field("", most=40, optional=True)
    food_licence = line_field("", most=40, optional=True, hint=_l("If you sell food."))
    goods_code = goods_code_field("For products and plans that have none of their own.")
    on_flat_scheme = BooleanField(
        _l("I am under the composition scheme"),
        description=_l("Your bills then say that you may not collect tax."),
    )
    terms_page = PickField(
        _l("Policy page with your own terms"),
        lambda: [(page.slug, page.title) for page in every(InfoPage)],
        blank=_l("The one called Terms, if any"),
        hint=_l("It is linked beside the order button, and sent with each confirmation."),
    )
    pays_returns = BooleanField(_l("I pay for the return when a customer withdraws"))

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        for name, registration in current_market().registrations.items():
            self[name].label.text = str(registration.label)


class Invoices(Topic):
    title, form_class = _l("Invoices"), InvoicesForm

    def left_out(self, record: Shop) -> tuple[str, ...]:
        market = current_market()
        return (
            *(name for name in _NUMBERS if name not in market.registrations),
            *goods_code_if_unused(),
            *(() if market.has_flat_scheme else ("on_flat_scheme",)),
            *(() if market.withdrawal_days else ("terms_page", "pays_returns")),
        )

    def finish(self, record: Shop, uploads: Any) -> None:
        for name, registration in current_market().registrations.items():
            setattr(record, name, registration.clean(getattr(record, name), field=name))
        record.terms_page = record.terms_page or ""
        if record.on_flat_scheme and not record.tax_number:
            raise Refusal(_("Fill this in."), field="tax_number")
        if record.on_flat_scheme and any(rate.percent for rate in record.tax_rates):
            message = _("You may then collect no tax. First remove your rates, under Tax.")
            raise Refusal(message, field="on_flat_scheme")
        if record.tax_number:
            clear_problem(NO_TAX_NUMBER)
