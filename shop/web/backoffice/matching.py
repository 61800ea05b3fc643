"""The owner's settings for matching: what settles on its own, and which phones may forward."""

from flask import Blueprint, flash, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField

from shop.accounts.roles import Permission
from shop.core.scope import every, one
from shop.reconciliation.forwarding import add_forwarder, revoke_forwarder
from shop.reconciliation.models import Forwarder
from shop.shops.current import current_shop, shop_url
from shop.transfers.arrivals import Source
from shop.transfers.matching_settings import change_rules, matching_rules
from shop.web.access import requires
from shop.web.forms import Form, line_field
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("matching", __name__, url_prefix="/matching")


class RulesForm(Form):
    forwarded = BooleanField(_l("Forwarded messages"))
    pasted = BooleanField(_l("Pasted messages"))
    statement = BooleanField(_l("Statements"))
    bank_senders = line_field(
        _l("Your bank's sender ids"),
        optional=True,
        hint=_l("For UPI alerts from a bank other than HDFC, ICICI, Axis, SBI or Kotak."),
    )


class PhoneForm(Form):
    name = line_field(_l("Name of the phone"), most=60)


@blueprint.route("", methods=["GET", "POST"])
@requires(Permission.MANAGE_SHOP)
def settings() -> ResponseReturnValue:
    form = RulesForm(data=_saved())
    if form.accepted():
        with form.showing_refusals():
            automatic = [source for source in Source if form[source].data]
            change_rules(automatic, form.bank_senders.data or "", by=signed_in_user())
            flash(_("Saved."))
            return go_to(url_for(".settings"))
    return _page(form, form, PhoneForm(formdata=None))


@blueprint.post("/phones")
@requires(Permission.MANAGE_SHOP)
def add_phone() -> ResponseReturnValue:
    form, address = PhoneForm(), ""
    if form.accepted():
        secret = add_forwarder(form.name.data or "", by=signed_in_user())
        form, address = PhoneForm(formdata=None), shop_url(current_shop(), f"/inbox/sms/{secret}")
    return _page(form, RulesForm(formdata=None, data=_saved()), form, address)


@blueprint.post("/phones/<uid>/revocation")
@requires(Permission.MANAGE_SHOP)
def revoke_phone(uid: str) -> ResponseReturnValue:
    revoke_forwarder(one(Forwarder, Forwarder.uid == uid), by=signed_in_user())
    flash(_("That phone can no longer forward messages."))
    return go_to(url_for(".settings"))


def _saved() -> dict[str, object]:
    rules = matching_rules()
    automatic = {str(source): source not in rules.switched_off for source in Source}
    return {**automatic, "bank_senders": ", ".join(rules.bank_senders)}


def _page(sent: Form, rules: Form, phone: Form, address: str = "") -> ResponseReturnValue:
    return sent.page(
        "backoffice/payments/settings.html",
        rules=rules,
        phone=phone,
        new_address=address,
        forwarders=every(Forwarder),
    )
