from flask import Blueprint, flash, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.accounts.models import User
from shop.accounts.roles import Permission, Role
from shop.accounts.sign_out import sign_out_everywhere
from shop.accounts.staff import change_role, forget_lost_phone, invite
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.outbox.notices import mail_is_seen
from shop.web.access import requires
from shop.web.backoffice.editing.fields import PickField
from shop.web.forms import Form, chosen, email_field, line_field, required
from shop.web.labels import label
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("staff", __name__, url_prefix="/staff")

_IS_STAFF = User.role != Role.CUSTOMER


class InviteForm(Form):
    name = line_field(_l("Name"), most=120)
    email = email_field()
    role = PickField(
        _l("Role"),
        lambda: [(role, label(role)) for role in Role if role is not Role.CUSTOMER],
        validators=[required()],
        hint=_l("Reviewers check payments. Managers run the shop. Owners also change settings."),
    )


@blueprint.route("", methods=["GET", "POST"])
@requires(Permission.MANAGE_SHOP)
def index() -> ResponseReturnValue:
    form = InviteForm()
    if form.accepted():
        with form.showing_refusals():
            invite(**form.data, by=signed_in_user())
            if not mail_is_seen():
                flash("Email is not set up. Open their invitation here, and send them its link.")
                return go_to(url_for("admin.mailbox.index", q=form["email"].data))
            flash(_("The invitation is on its way."))
            return go_to(url_for(".index"))
    return form.page("backoffice/staff.html", staff=every(User, _IS_STAFF), roles=list(Role))


@blueprint.post("/<uid>/role")
@requires(Permission.MANAGE_SHOP)
def set_role(uid: str) -> ResponseReturnValue:
    member = one(User, User.uid == uid, _IS_STAFF)
    if (role := chosen(Role, request.form.get("role"))) is None:
        raise Refusal(_("Choose a role."))
    change_role(member, role, by=signed_in_user())
    flash(_("Saved."))
    return go_to(url_for(".index"))


@blueprint.post("/<uid>/second-step/removal")
@requires(Permission.MANAGE_SHOP)
def reset_second_step(uid: str) -> ResponseReturnValue:
    """For a colleague who lost their phone. One's own needs the password."""
    member = one(User, User.uid == uid, _IS_STAFF, User.id != signed_in_user().id)
    forget_lost_phone(member, by=signed_in_user())
    flash(_("Their second step is off, and they are signed out everywhere."))
    return go_to(url_for(".index"))


@blueprint.post("/<uid>/sign-out")
@requires(Permission.MANAGE_SHOP)
def sign_out(uid: str) -> ResponseReturnValue:
    member = one(User, User.uid == uid, _IS_STAFF, User.id != signed_in_user().id)
    sign_out_everywhere(member, by=signed_in_user())
    flash(_("%(name)s is signed out on every phone and computer.", name=member.name))
    return go_to(url_for(".index"))
