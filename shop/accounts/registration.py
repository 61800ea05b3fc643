"""Opening an account, and proving that its email address is one's own."""

from datetime import timedelta

from flask_babel import gettext as _

from shop.accounts.models import User
from shop.accounts.passwords import hash_password
from shop.accounts.sign_in import require_password
from shop.accounts.signed_links import CONFIRM_EMAIL
from shop.core import clock
from shop.core.contact import clean_email
from shop.core.db import db
from shop.core.errors import Refusal, TooManyAttempts
from shop.core.rate_limits import RateLimit
from shop.core.scope import first
from shop.core.text import one_line
from shop.core.transactions import transaction
from shop.outbox.posting import send_email
from shop.outbox.strangers import inbox_of

_REGISTRATIONS = RateLimit("register", 100, timedelta(hours=1))
_CONFIRMATION_MAILS = RateLimit("confirmation-mail", 5, timedelta(hours=1))
_PER_RECIPIENT = RateLimit("confirmations-to", 20, timedelta(days=1))


class EmailTaken(Refusal):
    def __init__(self) -> None:
        super().__init__(_("An account with this email already exists."), field="email")


def register(
    email: str, password: str, name: str, *, visitor: str, language: str | None = None
) -> User:
    """Without a language of their own, they get the shop's."""
    email = clean_email(email)
    _REGISTRATIONS.spend(visitor)
    password_hash = hash_password(password)
    with transaction():
        _require_free(email)
        user = User(
            email=email, name=one_line(name), password_hash=password_hash, language=language
        )
        db.session.add(user)
        db.session.flush()
        _mail_confirmation(user, email)
    return user


def resend_confirmation(user: User) -> None:
    _CONFIRMATION_MAILS.spend(user.uid)
    with transaction():
        if user.email and not user.email_confirmed_at:
            _mail_confirmation(user, user.email)


def request_email_change(user: User, email: str, password: str) -> None:
    """The account keeps its address until the new one is confirmed."""
    email = clean_email(email)
    require_password(user, password)
    _CONFIRMATION_MAILS.spend(user.uid)
    with transaction():
        _require_free(email)
        _mail_confirmation(user, email)


@transaction()
def confirm_email(token: str, signed_in: User) -> User:
    """Needs the sign-in too, or a stranger who registered the address could get it confirmed."""
    user, email = CONFIRM_EMAIL.read(token)
    if user.id != signed_in.id:
        raise Refusal(_("This link is for another account. Sign in to that one first."))
    if email != user.email:
        _require_free(email)
        # An address that was never confirmed may be a stranger's, and `new` is free text to them.
        old = user.email if user.email_confirmed_at else None
        send_email("email_changed", old, language=user.language, name=user.name, new=email)
        user.former_contacts += (old,) if old else ()
    user.email = email
    user.email_confirmed_at = clock.now()
    return user


def _require_free(email: str) -> None:
    if first(User, User.email == email):
        raise EmailTaken


def _mail_confirmation(user: User, email: str) -> None:
    try:
        _PER_RECIPIENT.spend(inbox_of(email))
    except TooManyAttempts as limit:
        message = _("We have sent this address many links today. Use one of them, or try tomorrow.")
        raise TooManyAttempts(message, retry_after=limit.retry_after) from None
    token = CONFIRM_EMAIL.token(user, email)
    send_email(
        "confirm_email",
        email,
        language=user.language,
        name=user.name,
        token=token,
        account=user.uid,
    )
