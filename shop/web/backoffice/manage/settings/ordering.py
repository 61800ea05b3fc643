"""What checkout asks for, and the rules for orders and staff."""

from typing import Any

from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField

from shop.attention.problems import clear_problem
from shop.core.errors import Refusal
from shop.shops.models import Shop
from shop.shops.selling_rules import (
    ContactNeeded,
)
from shop.web.backoffice.editing.fields import (
    CountField,
    PickField,
)
from shop.web.backoffice.manage.settings.topic import Topic
from shop.web.forms import Form
from shop.web.sessions import signed_in_user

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
    invoices_businesses = BooleanField(
        _l("Offer an invoice to a business"),
        description=_l("A customer may then give a company name and a tax number."),
    )


class Checkout(Topic):
    title, form_class = _l("Checkout"), CheckoutForm

    def finish(self, record: Shop, uploads: Any) -> None:
        # An upgrade raises this, to tell the owner of these settings.
        clear_problem("checkout-settings")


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
