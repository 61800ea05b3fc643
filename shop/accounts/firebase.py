"""Firebase ID tokens: checking one, and finding or opening its account."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import jwt

from shop.accounts.models import User
from shop.audit import log as audit
from shop.core import clock
from shop.core.contact import clean_email
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.core.scope import first
from shop.core.settings import settings
from shop.core.text import one_line
from shop.core.transactions import transaction

_ALGORITHM = "RS256"
_LONGEST_UID = 128
_TIMEOUT_SECONDS = 5
# Google's clock may be a little ahead of ours, and a token is sent the moment it is made.
_SKEW_SECONDS = 5


class KeysUnavailable(Exception):
    """Google's signing keys could not be fetched, so the token is neither good nor bad."""


@dataclass(frozen=True, slots=True)
class Identity:
    uid: str
    # Only an address that Firebase has verified.
    email: str | None
    name: str
    phone: str


def verify_id_token(token: str, project: str) -> Identity | None:
    try:
        header = jwt.get_unverified_header(token)
        if header.get("alg") != _ALGORITHM or not header.get("kid"):
            return None
        claims = jwt.decode(
            token,
            _keys(settings().firebase_keys_url).get_signing_key(header["kid"]).key,
            [_ALGORITHM],
            audience=project,
            issuer=f"https://securetoken.google.com/{project}",
            leeway=_SKEW_SECONDS,
            options={"require": ["exp", "iat", "sub", "auth_time"], "strict_aud": True},
        )
    except (jwt.PyJWKClientConnectionError, jwt.PyJWKSetError, OSError, ValueError):
        raise KeysUnavailable from None
    except jwt.PyJWTError:
        return None
    # PyJWT checks neither of these.
    uid, signed_in_at = claims["sub"], claims["auth_time"]
    latest = clock.now().timestamp() + _SKEW_SECONDS
    if not isinstance(signed_in_at, int | float) or signed_in_at > latest:
        return None
    if not 0 < len(uid) <= _LONGEST_UID or "\0" in uid:
        return None
    return Identity(
        uid, _verified_email(claims), _text(claims, "name"), _text(claims, "phone_number")
    )


def account_for(identity: Identity) -> User:
    user = first(User, User.firebase_uid == identity.uid)
    if user and (user.email or not identity.email or _holder(identity)):
        return user
    with transaction():
        user, holder = first(User, User.firebase_uid == identity.uid), _holder(identity)
        if user is None and holder and not holder.is_staff and not holder.firebase_uid:
            return _link(holder, identity)
        if user is None:
            user = User(firebase_uid=identity.uid, name=identity.name, phone=identity.phone)
            db.session.add(user)
        if identity.email and not holder and not user.email:
            user.email, user.email_confirmed_at = identity.email, clock.now()
    return user


def _holder(identity: Identity) -> User | None:
    return first(User, User.email == identity.email) if identity.email else None


def _link(user: User, identity: Identity) -> User:
    if user.email_confirmed_at is None:
        # Whoever chose that password never proved the address, so they lose their way in.
        user.password_hash, user.stamp, user.email_confirmed_at = None, new_uid(), clock.now()
    user.firebase_uid = identity.uid
    audit.record("account.firebase_linked", user.label, by=user)
    return user


def _verified_email(claims: dict[str, Any]) -> str | None:
    if claims.get("email_verified") is not True:
        return None
    try:
        return clean_email(_text(claims, "email"))
    except Refusal:
        return None


def _text(claims: dict[str, Any], name: str) -> str:
    value = claims.get(name)
    return one_line(value.replace("\0", ""))[:254] if isinstance(value, str) else ""


@cache
def _keys(url: str) -> jwt.PyJWKClient:
    return jwt.PyJWKClient(url, timeout=_TIMEOUT_SECONDS)
