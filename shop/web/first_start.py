"""The one-time page that opens the first shop."""

from decimal import Decimal
from typing import Any

from flask import Blueprint, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField

from shop.accounts.opening_a_shop import NewShop, address_for, open_shop, require_first_start
from shop.accounts.signed_links import WELCOME
from shop.core.contact import COUNTRIES
from shop.core.errors import Refusal
from shop.shops.countries import usual_currency, usual_language, usual_tax, usual_time_zone
from shop.shops.features import Feature
from shop.shops.languages import LANGUAGES
from shop.web.access import PageRule
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.fields import PercentField, PickField
from shop.web.forms import Form, email_field, line_field, password_field, required
from shop.web.responses import go_to

blueprint = Blueprint("first_start", __name__)

# What each kind of shop has in its menu from the start.
_KINDS = {
    "goods": (_l("Goods, such as clothes or groceries"), ()),
    "meals": (_l("Cooked meals and meal plans"), (Feature.MEALS, Feature.PLANS)),
    "memberships": (
        _l("Memberships, such as for an app"),
        (Feature.PLANS, Feature.APPS, Feature.WEBHOOKS),
    ),
}


class SetupForm(Form):
    name = line_field(_l("Shop name"), most=80)
    sells = PickField(
        _l("What do you sell?"),
        lambda: [(key, kind[0]) for key, kind in _KINDS.items()],
        empty="goods",
        hint=_l("You can add the others later."),
    )
    country = PickField(_l("Country"), options.countries, blank="…", validators=[required()])
    language = PickField(_l("Language that your customers read"), LANGUAGES.items, empty="en")
    currency = PickField(_l("Currency"), options.currencies, blank=_l("The country's own"))
    time_zone = PickField(_l("Time zone"), options.time_zones, blank=_l("The country's own"))
    tax_name = line_field(_l("Name of the tax"), most=20, optional=True)
    tax_percent = PercentField(
        _l("Tax rate in %"),
        blank=Decimal(0),
        hint=_l("Check the rate for what you sell. Leave it empty if you charge no tax."),
    )
    tax_included = BooleanField(_l("My prices include tax"))
    slug = line_field(
        _l("Web address"),
        most=40,
        optional=True,
        hint=_l("The end of your shop's link. It is made from the name, and cannot change later."),
        autocapitalize="none",
    )
    owner_name = line_field(_l("Your name"), most=120, autocomplete="name")
    email = email_field()
    password = password_field(new=True)


@blueprint.route("/setup/<token>", methods=["GET", "POST"])
@PageRule(needs_shop=False)
def setup(token: str) -> ResponseReturnValue:
    require_first_start(token)
    if "suggest" in request.form:
        return SetupForm(formdata=with_suggestions()).page("setup.html")
    form = SetupForm()
    if form.accepted():
        with form.showing_refusals():
            shop, owner = open_shop(new_shop(form.data), token=token)
            # The shop's session cookie can only be set from under the shop's own address.
            return go_to(f"/s/{shop.slug}/account/welcome/{WELCOME.token(owner, '')}")
    return form.page("setup.html")


def new_shop(typed: dict[str, Any]) -> NewShop:
    """A tax is only ever what the owner saw on the form. The rest may be left to the country."""
    country, features = typed["country"], _KINDS[typed.pop("sells")][1]
    usual = {
        "currency": typed["currency"] or usual_currency(country),
        "time_zone": typed["time_zone"] or usual_time_zone(country),
        "slug": typed["slug"].lower(),
        "other_languages": tuple(dict.fromkeys((typed["language"], usual_language(country), "en"))),
    }
    if not usual["time_zone"]:
        raise Refusal(_("This country has several time zones. Choose yours."), field="time_zone")
    return NewShop(**(typed | usual), features=features)


def with_suggestions() -> Any:
    fields = request.form.copy()
    fields["slug"] = address_for(fields["name"][:80]) if fields.get("name") else ""
    if (country := fields.get("country", "")) in COUNTRIES:
        tax = usual_tax(country)
        fields["language"], fields["currency"] = usual_language(country), usual_currency(country)
        fields["time_zone"] = usual_time_zone(country, near=fields.get("browser_zone", ""))
        fields["tax_name"], fields["tax_percent"] = tax.name, str(tax.percent or "")
        fields["tax_included"] = "y" if tax.included else ""
    return fields
