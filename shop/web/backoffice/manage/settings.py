"""The shop's own settings, a topic to a page."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField, ColorField, FileField
from wtforms import Form as RowForm
from wtforms.validators import Regexp

from shop.accounts.roles import Permission
from shop.attention.problems import clear_problem
from shop.catalog.models import Pack, Variant
from shop.catalog.pictures import Picture, store_picture
from shop.core.contact import clean_email
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.operations.host_names import ask_for_host, proof_link
from shop.orders.models import Order
from shop.plans.models import PlanPrice
from shop.shops.current import current_shop
from shop.shops.languages import LANGUAGES
from shop.shops.models import Shop
from shop.shops.renaming import TypedRate, rates_from, terms_left_behind
from shop.shops.selling_rules import (
    STANDARD_TAX_CLASS,
    ContactNeeded,
    ShippingMethod,
    SupplyTerm,
)
from shop.web.access import requires
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.editor import Editor
from shop.web.backoffice.editing.fields import (
    CountField,
    CountriesField,
    KeyField,
    LinesField,
    MoneyField,
    PercentField,
    PickField,
    RowsField,
)
from shop.web.backoffice.editing.kept_methods import KeptMethods
from shop.web.backoffice.editing.subscriber_notes import about_methods, about_prices, about_terms
from shop.web.backoffice.manage.areas import require_distinct_methods
from shop.web.backoffice.manage.paperwork import PaperworkForm, check_paperwork, not_of_this_market
from shop.web.forms import Form, email_field, line_field, phone_field, text_field
from shop.web.sessions import signed_in_user

blueprint = Blueprint("settings", __name__, url_prefix="/settings")


class Topic(Editor[Shop]):
    noun = "settings"
    template = "backoffice/manage/settings.html"
    title: ClassVar[Any]

    def name_of(self, record: Shop) -> str:
        return str(self.title)

    def context(self, record: Shop) -> dict[str, Any]:
        return {"topics": TOPICS, "sells_supplies": first(Variant, Variant.pack == Pack.SACHETS)}


class ShopForm(Form):
    name = line_field(_l("Name"), most=80)
    tagline = line_field(_l("Tagline"), optional=True, hint=_l("The headline of your home page."))
    colour = ColorField(
        _l("Colour"), [Regexp(r"#[0-9a-f]{6}\Z")], filters=[lambda c: (c or "").lower()]
    )
    new_logo = FileField(_l("Logo"), render_kw={"accept": "image/*"})
    contact_email = email_field(_l("Contact email"), optional=True)
    contact_phone = phone_field(_l("Contact phone"))
    country = PickField(_l("Country"), options.countries)
    time_zone = PickField(_l("Time zone"), options.time_zones)
    currency = PickField(_l("Currency"), options.currencies)
    language = PickField(_l("Language"), LANGUAGES.items)
    host = line_field(
        _l("Own host name"),
        optional=True,
        hint=_l("Such as shop.example.com, pointed at this server."),
    )
    legal_details = text_field(
        _l("Address and tax number"), rows=3, hint=_l("Printed on invoices and the contact page.")
    )


@dataclass
class _TypedHost:
    """The name that the owner last asked for, whether or not it is in use yet."""

    shop: Shop

    @property
    def host(self) -> str | None:
        return self.shop.wanted_host or self.shop.host

    @host.setter
    def host(self, typed: str) -> None:
        ask_for_host(self.shop, typed)


class General(Topic):
    title, form_class = _l("Shop"), ShopForm

    def holder(self, record: Shop, field: str) -> Any:
        return _TypedHost(record) if field == "host" else record

    def context(self, record: Shop) -> dict[str, Any]:
        return super().context(record) | {"proof_link": record.wanted_host and proof_link(record)}

    def left_out(self, record: Shop) -> tuple[str, ...]:
        """Once anything has a price, another currency would change what that price means."""
        return ("currency",) if first(Variant) or first(PlanPrice) or first(Order) else ()

    def read_uploads(self, form: Form) -> Picture | None:
        file = form["new_logo"].data
        return store_picture(file, field="new_logo") if file else None

    def finish(self, record: Shop, uploads: Picture | None) -> None:
        if record.contact_email:
            record.contact_email = clean_email(record.contact_email, field="contact_email")
        if uploads or "remove_logo" in request.form:
            record.logo = uploads.name if uploads else ""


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
        _require_distinct([(rate.tax_class, rate.country) for rate in record.tax_rates])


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

    def holder(self, record: Shop, field: str) -> Any:
        return KeptMethods(record, record) if field == "shipping_methods" else record

    def subscribers(self, record: Shop) -> str:
        return about_methods(record.shipping_methods)

    def finish(self, record: Shop, uploads: Any) -> None:
        require_distinct_methods(record)


_CONTACTS = {
    ContactNeeded.EMAIL: _l("An email address"),
    ContactNeeded.PHONE: _l("A phone number"),
    ContactNeeded.EITHER: _l("A phone number or an email address"),
}


class CheckoutForm(Form):
    contact_needed = PickField(_l("A customer must give"), _CONTACTS.items)
    checks_details = BooleanField(
        _l("Check addresses"),
        description=_l(
            "Asks for the district, state, postcode or house number where the country needs one, "
            "and for a phone number with cash on delivery."
        ),
    )


class Checkout(Topic):
    title, form_class = _l("Checkout"), CheckoutForm

    def finish(self, record: Shop, uploads: Any) -> None:
        # An upgrade raises this, to tell the owner of these settings.
        clear_problem("checkout-settings")


class TermRow(RowForm):
    days = CountField(_l("Days"), 30, 360, required=True)
    discount_percent = PercentField(_l("Percentage off"), blank=Decimal(0))
    recommended = BooleanField(_l("Recommended"))
    features = LinesField(_l("Selling points"), hint=_l("One to a line."))


class TermsForm(Form):
    renewal_notice_days = CountField(
        _l("Days before a delivery that its order is made"), 1, 25, required=True
    )
    supply_terms = RowsField(_l("Supply terms"), TermRow, SupplyTerm)


class _KeptTerms:
    """Remembers a term that is removed, for the supplies that are on it."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop

    @property
    def supply_terms(self) -> tuple[SupplyTerm, ...]:
        return self._shop.supply_terms

    @supply_terms.setter
    def supply_terms(self, typed: tuple[SupplyTerm, ...]) -> None:
        shop = self._shop
        shop.former_terms = terms_left_behind(typed, shop.supply_terms, shop.former_terms)
        shop.supply_terms = typed


class Terms(Topic):
    title, form_class = _l("Supply terms"), TermsForm

    def holder(self, record: Shop, field: str) -> Any:
        return _KeptTerms(record) if field == "supply_terms" else record

    def subscribers(self, record: Shop) -> str:
        return about_terms()

    def finish(self, record: Shop, uploads: Any) -> None:
        days = [term.days for term in record.supply_terms]
        _require_distinct(days)
        if not days or any(each % 30 for each in days):
            raise Refusal(_("Keep at least one term, and make each a multiple of 30 days."))


class RulesForm(Form):
    hours_to_pay = CountField(_l("Hours to pay before an order expires"), 1, 2160, required=True)
    grace_days = CountField(_l("Days of grace after a membership ends"), 0, 365, required=True)
    require_totp = BooleanField(_l("Staff must use a second sign-in step"))
    test_payments = BooleanField(
        _l("Test payments"),
        description=_l("Lets any app customer buy without paying. Never leave this on."),
    )


class Rules(Topic):
    title, form_class = _l("Rules"), RulesForm

    def finish(self, record: Shop, uploads: Any) -> None:
        if record.require_totp and not signed_in_user().has_totp:
            raise Refusal(_("Set up your own second step first."), field="require_totp")


class Paperwork(Topic):
    title, form_class = _l("Invoices"), PaperworkForm

    def left_out(self, record: Shop) -> tuple[str, ...]:
        return not_of_this_market()

    def finish(self, record: Shop, uploads: Any) -> None:
        check_paperwork(record)


TOPICS = {
    "shop": General(),
    "tax": Tax(),
    "invoices": Paperwork(),
    "shipping": Shipping(),
    "checkout": Checkout(),
    "terms": Terms(),
    "rules": Rules(),
}


@blueprint.route("", methods=["GET", "POST"], defaults={"topic": "shop"})
@blueprint.route("/<topic>", methods=["GET", "POST"])
@requires(Permission.MANAGE_SHOP)
def edit(topic: str) -> ResponseReturnValue:
    editor = TOPICS.get(topic) or abort(404)
    return editor.handle(db.session.get_one(Shop, current_shop().id), _("Settings"))


def _require_distinct(keys: list[Any]) -> None:
    if len(set(keys)) < len(keys):
        raise Refusal(_("Two rows are for the same thing. Empty the first field of one."))
