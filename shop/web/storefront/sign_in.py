"""Getting into an account: sign in, register, and reset a password."""

from flask import Blueprint, flash, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import StringField

from shop.accounts.models import User
from shop.accounts.recovery import request_reset, reset_password
from shop.accounts.registration import register as register_account
from shop.accounts.second_step import check_code
from shop.accounts.sign_in import authenticate
from shop.accounts.signed_links import HALF_SIGNED_IN, RESET_PASSWORD, use_welcome_link
from shop.carts.filling import merge_carts
from shop.core.errors import Refusal
from shop.outbox.notices import mail_is_seen
from shop.sales.placing.guest_orders import adopt_guest_orders
from shop.web.access import public
from shop.web.forms import Form, email_field, line_field, password_field
from shop.web.responses import go_to, safe_path
from shop.web.sessions import end_session, start_session, visitor
from shop.web.storefront.cart import CART_KEY

blueprint = Blueprint("sign_in", __name__, url_prefix="/account")


_HALF_SIGNED_IN = "half_signed_in"


def code_field() -> StringField:
    return line_field(_l("Code"), most=40, autocomplete="one-time-code", spellcheck="false")


class CodeForm(Form):
    code = code_field()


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
            user = register_account(
                **form.data, visitor=visitor(), language=session.get("language")
            )
            if not mail_is_seen():
                return enter(user, _("Your account is ready."))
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
            if mail_is_seen():
                flash(_("If that address has an account, a reset link is on its way."))
            else:
                flash(_("This shop sends no email yet. Contact us for your link."), "warning")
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


@blueprint.route("/second-step", methods=["GET", "POST"])
@public
def second_step() -> ResponseReturnValue:
    try:
        user, _email = HALF_SIGNED_IN.read(session.get(_HALF_SIGNED_IN, ""))
    except Refusal:
        return go_to(url_for(".sign_in", next=request.args.get("next")))
    form = CodeForm()
    if form.accepted():
        with form.showing_refusals():
            check_code(user, form["code"].data)
            return _let_in(user)
    return form.page("storefront/account/second_step.html")


@blueprint.get("/welcome/<token>")
@public
def welcome(token: str) -> ResponseReturnValue:
    """It leads to the back office, which speaks English."""
    return enter(use_welcome_link(token), "Your shop is open.")


def enter(user: User, greeting: str = "") -> ResponseReturnValue:
    """Every way in passes here, so that a reset link cannot skip the second step."""
    if not user.has_totp:
        return _let_in(user, greeting)
    session[_HALF_SIGNED_IN] = HALF_SIGNED_IN.token(user, "")
    return go_to(url_for(".second_step", next=request.args.get("next")))


def _let_in(user: User, greeting: str = "") -> ResponseReturnValue:
    notices = merge_carts(user, session.get(CART_KEY))
    adopt_guest_orders(user)
    start_session(user)
    if greeting:
        flash(greeting)
    for notice in notices:
        flash(notice, "warning")
    home = "admin.checklist.home" if user.is_staff else "store.catalogue.home"
    return go_to(safe_path(request.args.get("next")) or url_for(home))
