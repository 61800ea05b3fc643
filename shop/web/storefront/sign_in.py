"""Getting into an account: sign in, register, and reset a password."""

from flask import Blueprint, flash, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.accounts.models import User
from shop.accounts.recovery import request_reset, reset_password
from shop.accounts.registration import register as register_account
from shop.accounts.sign_in import authenticate
from shop.accounts.signed_links import RESET_PASSWORD
from shop.carts.filling import merge_carts
from shop.checkout.guest_orders import adopt_guest_orders
from shop.web.access import public
from shop.web.forms import Form, email_field, line_field, password_field
from shop.web.responses import go_to, safe_path
from shop.web.sessions import end_session, start_session, visitor
from shop.web.storefront.cart import CART_KEY

blueprint = Blueprint("sign_in", __name__, url_prefix="/account")


class SignInForm(Form):
    email = email_field()
    password = password_field()


class RegisterForm(Form):
    name = line_field(_l("Full name"), most=120, autocomplete="name")
    email = email_field()
    password = password_field(new=True)


class ForgotForm(Form):
    email = email_field()


class ResetForm(Form):
    password = password_field(_l("New password"), new=True)


@blueprint.route("/sign-in", methods=["GET", "POST"])
@public
def sign_in() -> ResponseReturnValue:
    form = SignInForm()
    if form.accepted():
        with form.showing_refusals():
            return enter(authenticate(form["email"].data, form["password"].data, visitor=visitor()))
    return form.page("storefront/account/sign_in.html")


@blueprint.route("/register", methods=["GET", "POST"])
@public
def register() -> ResponseReturnValue:
    form = RegisterForm()
    if form.accepted():
        with form.showing_refusals():
            user = register_account(**form.data, visitor=visitor())
            return enter(user, _("Welcome. We sent you a link to confirm your email."))
    return form.page("storefront/account/register.html")


@blueprint.post("/sign-out")
@public
def sign_out() -> ResponseReturnValue:
    end_session()
    return go_to(url_for("store.catalogue.home"))


@blueprint.route("/forgot", methods=["GET", "POST"])
@public
def forgot() -> ResponseReturnValue:
    form = ForgotForm()
    if form.accepted():
        with form.showing_refusals():
            request_reset(form["email"].data, visitor=visitor())
            flash(_("If that address has an account, a reset link is on its way."))
            return go_to(url_for(".sign_in"))
    return form.page("storefront/account/forgot.html")


@blueprint.route("/reset/<token>", methods=["GET", "POST"])
@public
def reset(token: str) -> ResponseReturnValue:
    form = ResetForm()
    with form.showing_refusals():
        RESET_PASSWORD.read(token)
        if form.accepted():
            user = reset_password(token, form["password"].data)
            return enter(user, _("Your password has been changed."))
    return form.page("storefront/account/reset.html")


def enter(user: User, greeting: str = "") -> ResponseReturnValue:
    notices = merge_carts(user, session.get(CART_KEY))
    adopt_guest_orders(user)
    start_session(user)
    if greeting:
        flash(greeting)
    for notice in notices:
        flash(notice, "warning")
    home = "admin.review.queue" if user.is_staff else "store.catalogue.home"
    return go_to(safe_path(request.args.get("next")) or url_for(home))
