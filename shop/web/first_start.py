"""The one-time page that opens the first shop."""

from dataclasses import replace
from decimal import Decimal

from babel.numbers import get_territory_currencies
from flask import Blueprint
from flask.typing import ResponseReturnValue
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField

from shop.accounts.opening_a_shop import NewShop, open_shop, require_first_start
from shop.accounts.signed_links import WELCOME
from shop.web.access import PageRule
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.fields import PercentField, PickField
from shop.web.forms import Form, email_field, line_field, password_field, required
from shop.web.responses import go_to

blueprint = Blueprint("first_start", __name__)


class SetupForm(Form):
    name = line_field(_l("Shop name"), most=80)
    country = PickField(_l("Country"), options.countries, blank="…", validators=[required()])
    currency = PickField(_l("Currency"), options.currencies, blank=_l("The country's own"))
    time_zone = PickField(_l("Time zone"), options.time_zones, blank="…", validators=[required()])
    tax_percent = PercentField(_l("Tax rate in %"), blank=Decimal(0))
    tax_included = BooleanField(_l("My prices include tax"))
    owner_name = line_field(_l("Your name"), most=120, autocomplete="name")
    email = email_field()
    password = password_field(new=True)


@blueprint.route("/setup/<token>", methods=["GET", "POST"])
@PageRule(needs_shop=False)
def setup(token: str) -> ResponseReturnValue:
    require_first_start(token)
    form = SetupForm()
    if form.accepted():
        own = next(iter(get_territory_currencies(form.country.data)), "")
        with form.showing_refusals():
            new = replace(NewShop(**form.data), currency=form.currency.data or own)
            shop, owner = open_shop(new, token=token)
            # The shop's session cookie can only be set from under the shop's own address.
            return go_to(f"/s/{shop.slug}/account/welcome/{WELCOME.token(owner, '')}")
    return form.page("setup.html")
