from datetime import timedelta

from flask_babel import gettext as _
from sqlalchemy import bindparam, select

from shop.accounts.models import User
from shop.accounts.passwords import password_matches
from shop.core.contact import clean_contact, clean_email
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.rate_limits import RateLimit
from shop.core.scope import first, prepared
from shop.shops.current import current_shop

# The tightest limit is per account and visitor, so one stranger cannot lock a customer out.
_PER_PAIR = RateLimit("sign-in", 10, timedelta(minutes=15))
_PER_VISITOR = RateLimit("sign-in-visitor", 50, timedelta(minutes=15))
_PER_ACCOUNT = RateLimit("sign-in-account", 50, timedelta(minutes=15))

_BY_SESSION = prepared(
    select(User).where(User.uid == bindparam("uid"), User.stamp == bindparam("stamp"))
)


def user_with_email(typed: str) -> User | None:
    try:
        return first(User, User.email == clean_email(typed))
    except Refusal:
        return None


def user_with_contact(typed: str) -> User | None:
    """By its email, or by the number that opens it. One that was only typed says nothing."""
    try:
        contact = clean_contact(typed, current_shop().country, field="contact")
    except Refusal:
        return None
    return first(User, (User.email == contact) | (User.own_phone == contact))


def user_for_session(session_id: str) -> User | None:
    uid, _colon, stamp = session_id.partition(":")
    return db.session.scalars(_BY_SESSION, {"uid": uid, "stamp": stamp}).first()


def authenticate(email: str, password: str, *, visitor: str) -> User:
    user = user_with_email(email)
    account = user.label if user else email.strip().lower()
    limits = ((_PER_PAIR, f"{account} {visitor}"), (_PER_VISITOR, visitor), (_PER_ACCOUNT, account))
    for limit, who in limits:
        limit.spend(who)
    if not password_matches(user.password_hash if user else None, password) or user is None:
        raise Refusal(_("That email and password do not match."))
    for limit, who in limits:
        limit.refund(who)
    return user


def require_password(user: User, password: str) -> None:
    """Ask again before a change that could take the account over, if it has a password."""
    if user.password_hash is None and not user.is_staff:
        return
    _PER_PAIR.spend(user.uid)
    if not password_matches(user.password_hash, password):
        raise Refusal(_("That is not your current password."), field="current_password")
    _PER_PAIR.refund(user.uid)
