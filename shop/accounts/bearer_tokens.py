"""The tokens that apps send. They expire, and die when the account's stamp changes."""

import hashlib
from datetime import timedelta
from typing import Any

import jwt

from shop.accounts.models import User
from shop.accounts.sign_in import user_for_session
from shop.core import clock
from shop.core.settings import settings

_ALGORITHM = "HS256"


def lifetime_for(user: User) -> timedelta:
    return timedelta(hours=12) if user.is_staff else timedelta(days=7)


def issue_token(user: User) -> str:
    claims = {"sub": user.get_id(), "shop": user.shop_id, "exp": clock.now() + lifetime_for(user)}
    return jwt.encode(claims, _key(), _ALGORITHM)


def shop_id_of_token(token: str) -> int | None:
    return _claims(token).get("shop")


def user_for_token(token: str) -> User | None:
    claims = _claims(token)
    return user_for_session(claims["sub"]) if claims else None


def _claims(token: str) -> dict[str, Any]:
    try:
        return jwt.decode(token, _key(), [_ALGORITHM], options={"require": ["exp", "sub"]})
    except jwt.InvalidTokenError:
        return {}


def _key() -> bytes:
    return hashlib.sha256(f"bearer:{settings().secret_key}".encode()).digest()
