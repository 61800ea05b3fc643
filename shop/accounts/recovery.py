"""Resetting and changing a password. Either signs the account out everywhere else."""

from datetime import timedelta

from shop.accounts.models import User
from shop.accounts.passwords import hash_password
from shop.accounts.sign_in import require_password, user_with_email
from shop.accounts.signed_links import RESET_PASSWORD
from shop.audit import log as audit
from shop.core import clock
from shop.core.contact import clean_email
from shop.core.ids import new_uid
from shop.core.rate_limits import RateLimit
from shop.core.transactions import transaction
from shop.outbox.posting import send_email
from shop.outbox.strangers import inbox_of
from shop.shops.current import find_shop
from shop.shops.models import Shop

_PER_ADDRESS = RateLimit("reset", 5, timedelta(hours=1))
_PER_VISITOR = RateLimit("reset-visitor", 20, timedelta(hours=1))
_UNPROVED_NOTICES = RateLimit("password-notice", 5, timedelta(days=1))


def request_reset(email: str, *, visitor: str) -> None:
    """Answers alike whether or not the account exists."""
    email = clean_email(email)
    _PER_VISITOR.spend(visitor)
    _PER_ADDRESS.spend(inbox_of(email))
    with transaction():
        if user := user_with_email(email):
            token = RESET_PASSWORD.token(user, email)
            send_email("reset_password", email, language=user.language, name=user.name, token=token)


def reset_password(token: str, password: str) -> User:
    RESET_PASSWORD.read(token)
    password_hash = hash_password(password)
    with transaction():
        user, _email = RESET_PASSWORD.read(token)
        # Following the link proves the address.
        user.email_confirmed_at = user.email_confirmed_at or clock.now()
        # A fellow owner can read this shop's mail, and must not reach other shops through it.
        if user.is_operator and find_shop(Shop.id != user.shop_id):
            user.is_operator = False
        replace_password(user, password_hash)
    return user


def change_password(user: User, current: str, password: str) -> None:
    require_password(user, current)
    replace_password(user, hash_password(password))


@transaction()
def replace_password(user: User, password_hash: str) -> None:
    user.password_hash = password_hash
    user.stamp = new_uid()
    audit.record("account.password_changed", user.label, by=user)
    # Whoever registered an unconfirmed address may not be the one who reads it.
    if user.email and (user.email_confirmed_at or _UNPROVED_NOTICES.allows(inbox_of(user.email))):
        send_email("password_changed", user.email, language=user.language, name=user.name)
