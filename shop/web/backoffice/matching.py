"""The owner's settings for matching: what settles on its own, and which phones may forward."""

from flask import Blueprint, flash, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField

from shop.accounts.roles import Permission
from shop.core.scope import every, one
from shop.reconciliation.forwarding import add_forwarder, revoke_forwarder
from shop.reconciliation.intake import Outcome, tally_of
from shop.reconciliation.models import Forwarder
from shop.reconciliation.unclear_messages import count_waiting
from shop.reconciliation.untrusted import sender_to_trust, take_in_waiting_from, trust_sender
from shop.shops.current import current_shop, shop_url
from shop.transfers.arrivals import Source
from shop.transfers.matching_settings import MOST_CLAIMABLE_DAYS, change_rules, matching_rules
from shop.transfers.models import Credit
from shop.web.access import requires
from shop.web.backoffice.editing.fields import CountField
from shop.web.forms import Form, line_field
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user

blueprint = Blueprint("matching", __name__, url_prefix="/matching")
blueprint.add_app_template_global(sender_to_trust)


class RulesForm(Form):
    forwarded = BooleanField(_l("Forwarded messages"))
    pasted = BooleanField(_l("Pasted messages"))
    statement = BooleanField(_l("Statements"))
    claimable_days = CountField(
        _l("Days that money may come before its order"),
        1,
        MOST_CLAIMABLE_DAYS,
        hint=_l("Older money waits for staff, even when it matches exactly."),
    )
    bank_senders = line_field(
        _l("Other sender ids that you trust"),
        most=1000,
        optional=True,
        hint=_l("bKash, Nagad, Rocket and the main Indian banks are trusted already."),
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
            known = set(matching_rules().bank_senders)
            change_rules(
                automatic,
                form.bank_senders.data or "",
                by=signed_in_user(),
                claimable_days=form.claimable_days.data,
            )
            for sender in set(matching_rules().bank_senders) - known:
                take_in_waiting_from(sender)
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


@blueprint.post("/senders/<uid>")
@requires(Permission.MANAGE_SHOP)
def trust(uid: str) -> ResponseReturnValue:
    """`uid` is that of a waiting message, which gives way to a credit that can be booked."""
    credit = one(Credit, Credit.uid == uid)
    sender = sender_to_trust(credit)
    results = trust_sender(credit, by=signed_in_user())
    flash(
        _(
            "Messages from %(sender)s now count. Taken in: %(all)d. Matched: %(matched)d.",
            sender=sender,
            all=len(results),
            matched=tally_of(results)[Outcome.MATCHED],
        )
    )
    money_in = url_for("admin.money_in.index")
    came_from = referring_page(money_in)
    return go_to(money_in if uid in came_from else came_from)


def _saved() -> dict[str, object]:
    rules = matching_rules()
    automatic = {str(source): source not in rules.switched_off for source in Source}
    return {
        **automatic,
        "bank_senders": ", ".join(rules.bank_senders),
        "claimable_days": rules.claimable_days,
    }


def _page(sent: Form, rules: Form, phone: Form, address: str = "") -> ResponseReturnValue:
    return sent.page(
        "backoffice/payments/settings.html",
        rules=rules,
        phone=phone,
        new_address=address,
        forwarders=every(Forwarder),
        unclear=count_waiting(),
    )
