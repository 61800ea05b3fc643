"""A member of staff's own second sign-in step, and signing out of a lost phone."""

import segno
from flask import Blueprint, flash, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.accounts import second_step
from shop.accounts.roles import Permission
from shop.accounts.sign_in import require_password
from shop.accounts.sign_out import sign_out_everywhere
from shop.core.sealed import seal, unseal
from shop.web.access import requires
from shop.web.forms import Form, password_field
from shop.web.responses import go_to
from shop.web.sessions import end_session, signed_in_user, start_session
from shop.web.storefront.sign_in import code_field

blueprint = Blueprint("security", __name__, url_prefix="/security")

_PENDING_SECRET = "enrolling"  # noqa: S105


class SecondStepForm(Form):
    code = code_field()
    current_password = password_field(_l("Current password"))


@blueprint.route("", methods=["GET", "POST"])
@requires(Permission.REVIEW_PAYMENTS)
def index() -> ResponseReturnValue:
    user, form = signed_in_user(), SecondStepForm()
    secret = unseal(session.setdefault(_PENDING_SECRET, seal(second_step.new_secret())))
    if form.accepted():
        with form.showing_refusals():
            require_password(user, form["current_password"].data)
            if user.has_totp:
                second_step.check_code(user, form["code"].data)
                second_step.turn_off(user, by=user)
                flash(_("Your second step is off."))
                return go_to(url_for(".index"))
            codes = second_step.enrol(user, secret, form["code"].data)
            start_session(user)
            return render_template("backoffice/recovery_codes.html", codes=codes)
    link = second_step.enrolment_link(user, secret)
    qr = segno.make_qr(link).svg_data_uri(light="#fff")
    return form.page("backoffice/security.html", secret=secret, link=link, qr=qr)


@blueprint.post("/sign-out")
@requires(Permission.REVIEW_PAYMENTS)
def sign_out() -> ResponseReturnValue:
    sign_out_everywhere(signed_in_user(), by=signed_in_user())
    end_session()
    flash(_("You are signed out on every phone and computer."))
    return go_to(url_for("store.sign_in.sign_in"))


def demand_enrolment() -> ResponseReturnValue | None:
    """Runs before every back-office page."""
    if request.blueprint == "admin.security" or not second_step.must_enrol(signed_in_user()):
        return None
    return go_to(url_for("admin.security.index"))
