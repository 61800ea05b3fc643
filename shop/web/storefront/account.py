"""A customer's own details."""

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.accounts.profile import address_key, forget_address, remember_address, update_profile
from shop.accounts.recovery import change_password
from shop.accounts.registration import confirm_email, request_email_change, resend_confirmation
from shop.core.contact import valid_phone
from shop.core.db import db
from shop.outbox.notices import mail_is_seen
from shop.sales.placing.guest_orders import adopt_guest_orders
from shop.shops.current import current_shop
from shop.subscriptions.finding import subscriptions_of
from shop.subscriptions.models import SubscriptionKind
from shop.web.access import signed_in
from shop.web.forms import Form, email_field, line_field, password_field, phone_field
from shop.web.responses import go_to, safe_path
from shop.web.sessions import signed_in_user, start_session
from shop.web.storefront.address_form import AddressForm

blueprint = Blueprint("account", __name__, url_prefix="/account")

_FORM_PAGE = "storefront/account/form.html"


class ProfileForm(Form):
    name = line_field(_l("Full name"), most=120, autocomplete="name")
    phone = phone_field()


class EmailForm(Form):
    email = email_field(_l("New email"))
    current_password = password_field(_l("Current password"))


class PasswordForm(Form):
    current_password = password_field(_l("Current password"))
    password = password_field(_l("New password"), new=True)


@blueprint.get("")
@signed_in
def home() -> ResponseReturnValue:
    user = signed_in_user()
    return render_template(
        "storefront/account/home.html",
        supplies=db.session.scalars(subscriptions_of(user, SubscriptionKind.SUPPLY)).all(),
        address_key=address_key,
        asks_to_confirm=user.email and not user.email_confirmed_at and mail_is_seen(),
    )


@blueprint.route("/details", methods=["GET", "POST"])
@signed_in
def details() -> ResponseReturnValue:
    user = signed_in_user()
    form = ProfileForm(obj=user)
    if form.accepted():
        with form.showing_refusals():
            phone = form["phone"].data and valid_phone(form["phone"].data, current_shop().country)
            update_profile(user, name=form["name"].data, phone=phone)
            flash(_("Your details have been saved."))
            return go_to(safe_path(request.args.get("next")) or url_for(".home"))
    return form.page(_FORM_PAGE, title=_("Your details"))


@blueprint.route("/email", methods=["GET", "POST"])
@signed_in
def email() -> ResponseReturnValue:
    form = _asking_password(EmailForm())
    if form.accepted():
        with form.showing_refusals():
            request_email_change(
                signed_in_user(), form["email"].data, form.data.get("current_password", "")
            )
            if not mail_is_seen():
                return _done(_("This shop sends no email yet. Contact us for your link."))
            return _done(_("Follow the link that we sent to the new address."))
    return form.page(_FORM_PAGE, title=_("Change email"))


@blueprint.route("/password", methods=["GET", "POST"])
@signed_in
def password() -> ResponseReturnValue:
    user, form = signed_in_user(), _asking_password(PasswordForm())
    if form.accepted():
        with form.showing_refusals():
            change_password(user, form.data.get("current_password", ""), form["password"].data)
            start_session(user)
            return _done(_("Your password has been changed."))
    return form.page(_FORM_PAGE, title=_("Change password"))


@blueprint.get("/confirm/<token>")
@signed_in
def confirm(token: str) -> ResponseReturnValue:
    adopt_guest_orders(confirm_email(token, signed_in_user()))
    return _done(_("Your email is confirmed."))


@blueprint.post("/confirmation")
@signed_in
def resend() -> ResponseReturnValue:
    resend_confirmation(signed_in_user())
    return _done(_("We sent you a new link."))


@blueprint.route("/addresses", methods=["GET", "POST"])
@signed_in
def add_address() -> ResponseReturnValue:
    form = AddressForm(data={"name": signed_in_user().name})
    if form.accepted():
        remember_address(signed_in_user(), form.address())
        return _done(_("The address has been saved."))
    return form.page(_FORM_PAGE, title=_("Add an address"))


@blueprint.post("/addresses/<key>/removal")
@signed_in
def remove_address(key: str) -> ResponseReturnValue:
    forget_address(signed_in_user(), key)
    return _done(_("The address has been removed."))


def _asking_password(form: Form) -> Form:
    """An account that was opened with a code has none."""
    if signed_in_user().password_hash is None:
        delattr(form, "current_password")
    return form


def _done(message: str) -> ResponseReturnValue:
    flash(message)
    return go_to(url_for(".home"))
