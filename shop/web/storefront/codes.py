"""Signing in with a code, and proving a phone number with one."""

from flask import Blueprint, flash, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.accounts.codes import prove_phone, send_code, sends_codes, sign_in_by_code
from shop.accounts.sign_in import require_password
from shop.core.contact import valid_phone
from shop.outbox.notices import sends_texts
from shop.sales.placing.guest_orders import adopt_guest_orders
from shop.shops.current import current_shop
from shop.shops.formats import language
from shop.web.access import public, signed_in
from shop.web.forms import Form, line_field, password_field
from shop.web.responses import go_to
from shop.web.sessions import note_sign_in_by_code, signed_in_user, viewer, visitor
from shop.web.storefront.sign_in import enter

blueprint = Blueprint("codes", __name__, url_prefix="/account")
blueprint.add_app_template_global(sends_codes)
blueprint.add_app_template_global(sends_texts)

# Where this browser's code went: to sign in, and to prove a number.
_SENT_TO = "code_sent_to"
_PROVING = "proving_phone"
_ENTRY_PAGE = "storefront/account/code.html"


class AskForm(Form):
    contact = line_field(
        _l("Phone or email"), most=254, autocomplete="username", autocapitalize="none"
    )


class PhoneForm(Form):
    contact = line_field(_l("Phone"), most=40, autocomplete="tel", inputmode="tel")
    current_password = password_field(_l("Current password"))


class EntryForm(Form):
    code = line_field(_l("Code"), most=20, autocomplete="one-time-code", inputmode="numeric")


@blueprint.route("/code", methods=["GET", "POST"])
@public
def ask() -> ResponseReturnValue:
    form = AskForm(data={"contact": session.get(_SENT_TO)})
    if not sends_texts():
        form["contact"].label.text = _("Email")
    if form.accepted():
        with form.showing_refusals():
            session[_SENT_TO] = send_code(
                form["contact"].data, visitor=visitor(), language=language()
            )
            return go_to(url_for(".check", next=request.args.get("next")))
    return form.page("storefront/account/ask_code.html", title=_("Sign in with a code"))


@blueprint.route("/code/entry", methods=["GET", "POST"])
@public
def check() -> ResponseReturnValue:
    again, form = url_for(".ask", next=request.args.get("next")), EntryForm()
    if not (contact := session.get(_SENT_TO)):
        return go_to(again)
    if form.accepted():
        with form.showing_refusals():
            user = sign_in_by_code(contact, form["code"].data, language=language())
            onward = enter(user)
            note_sign_in_by_code()
            if viewer() and not user.name:
                return go_to(url_for("store.account.details", next=request.args.get("next")))
            return onward
    return form.page(_ENTRY_PAGE, contact=contact, again=again)


@blueprint.route("/phone", methods=["GET", "POST"])
@signed_in
def add_phone() -> ResponseReturnValue:
    user = signed_in_user()
    form = PhoneForm(data={"contact": "" if user.own_phone else user.phone})
    if user.password_hash is None:
        del form.current_password
    if form.accepted():
        with form.showing_refusals():
            require_password(user, form.data.get("current_password", ""))
            phone = valid_phone(form["contact"].data, current_shop().country, field="contact")
            session[_PROVING] = send_code(phone, visitor=visitor(), language=language())
            return go_to(url_for(".check_phone"))
    return form.page("storefront/account/ask_code.html", title=_("Confirm a phone number"))


@blueprint.route("/phone/entry", methods=["GET", "POST"])
@signed_in
def check_phone() -> ResponseReturnValue:
    again, form = url_for(".add_phone"), EntryForm()
    if not (phone := session.get(_PROVING)):
        return go_to(again)
    if form.accepted():
        with form.showing_refusals():
            prove_phone(signed_in_user(), phone, form["code"].data)
            adopt_guest_orders(signed_in_user())
            del session[_PROVING]
            flash(_("Your details have been saved."))
            return go_to(url_for("store.account.home"))
    return form.page(_ENTRY_PAGE, contact=phone, again=again)
