"""Who works for the shop."""

from flask_babel import gettext as _

from shop.accounts import second_step
from shop.accounts.models import User
from shop.accounts.roles import Role
from shop.accounts.sign_in import user_with_email
from shop.accounts.sign_out import sign_out_everywhere
from shop.accounts.signed_links import RESET_PASSWORD
from shop.audit import log as audit
from shop.core.contact import clean_email
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.outbox.posting import send_email


@transaction()
def invite(email: str, name: str, role: Role, *, by: User) -> User:
    """Whoever holds the mailbox gets the role: not someone who merely registered its address."""
    email = clean_email(email)
    user = user_with_email(email) or User(email=email, name=name, role=Role.CUSTOMER)
    db.session.add(user)
    if not user.email_confirmed_at:
        user.password_hash, user.firebase_uid, user.stamp = None, None, new_uid()
    db.session.flush()
    change_role(user, role, by=by)
    token = None if user.password_hash else RESET_PASSWORD.token(user, email)
    send_email("staff_invited", email, language=user.language, name=user.name, token=token)
    return user


@transaction()
def change_role(user: User, role: Role, *, by: User) -> None:
    others = (User.role == Role.OWNER, User.id != user.id, User.password_hash.is_not(None))
    if user.role is Role.OWNER and role is not Role.OWNER and not first(User, *others):
        raise Refusal(_("A shop needs an owner who can sign in. Add another first."))
    if role is not user.role:
        audit.record("staff.role_changed", user.label, by=by, before=user.role, after=role)
        user.role, user.is_operator = role, False


@transaction()
def forget_lost_phone(user: User, *, by: User) -> None:
    """The phone that made their codes is probably signed in too."""
    second_step.turn_off(user, by=by)
    sign_out_everywhere(user, by=by)


@transaction()
def appoint_operator(user: User, *, is_operator: bool = True) -> None:
    """Only from the server's command line, whose user can read every shop's data anyway."""
    if is_operator and (user.role is not Role.OWNER or user.password_hash is None):
        raise Refusal(_("An operator must be an owner who has a password."))
    user.is_operator = is_operator
    audit.record("staff.made_operator" if is_operator else "staff.no_longer_operator", user.label)
