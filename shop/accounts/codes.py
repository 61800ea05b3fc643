"""Signing in with a one-time code. The first proof of a number or address opens its account."""

import hmac
import secrets
from datetime import datetime, timedelta

from flask_babel import gettext as _
from sqlalchemy import String, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from shop.accounts.models import User
from shop.audit import log as audit
from shop.core import clock
from shop.core.contact import clean_contact
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.core.rate_limits import RateLimit
from shop.core.scope import ShopRecord, first
from shop.core.sealed import seal
from shop.core.settings import settings
from shop.core.text import ascii_digits
from shop.core.transactions import transaction
from shop.outbox.models import Channel, Message
from shop.outbox.notices import can_text, sends_mail, sends_texts
from shop.outbox.posting import post
from shop.outbox.strangers import inbox_of
from shop.shops.current import current_shop

# Its topic in the outbox.
CODE = "sign_in_code"
LIFETIME = timedelta(minutes=10)
MOST_TRIES = 5
_PER_VISITOR = RateLimit("codes-visitor", 30, timedelta(hours=1))
_PER_CONTACT = (
    RateLimit("codes", 5, timedelta(hours=1)),
    RateLimit("codes-a-day", 10, timedelta(days=1)),
)


class Code(ShopRecord):
    __tablename__ = "sign_in_codes"
    __table_args__ = (UniqueConstraint("shop_id", "contact_digest"),)

    # Both are keyed with the install's secret, since either is short enough to guess.
    contact_digest: Mapped[str] = mapped_column(String(64))
    digest: Mapped[str] = mapped_column(String(64))
    tries: Mapped[int]
    expires_at: Mapped[datetime]


def sends_codes() -> bool:
    return sends_texts() or _sends_mail()


def is_stale_code(message: Message) -> bool:
    return message.topic == CODE and clock.now() - message.created_at >= LIFETIME


def send_code(typed: str, *, visitor: str, language: str) -> str:
    """Gives where it went. It never looks for an account, so it cannot betray one."""
    contact = clean_contact(typed, current_shop().country, field="contact")
    channel = Channel.EMAIL if "@" in contact else Channel.SMS
    if not (_sends_mail() if channel is Channel.EMAIL else can_text(contact)):
        raise Refusal(_("We cannot send a code there."), field="contact")
    _PER_VISITOR.spend(visitor)
    for limit in _PER_CONTACT:
        limit.spend(inbox_of(contact))
    digits = f"{secrets.randbelow(10**6):06}"
    with transaction():
        code = _code_for(contact) or Code(contact_digest=_digest(contact))
        code.digest, code.tries = _digest(f"{contact} {digits}"), 0
        code.expires_at = clock.now() + LIFETIME
        db.session.add(code)
        post(channel, CODE, contact, {"language": language, "sealed_code": seal(digits)})
    return contact


def sign_in_by_code(contact: str, typed: str, *, language: str | None) -> User:
    _use_code(contact, typed)
    with transaction():
        is_email = "@" in contact
        user = first(User, User.email == contact if is_email else User.own_phone == contact)
        if user and user.is_staff:
            raise Refusal(_("Staff sign in with their password."))
        user = user or User(name="", language=language)
        if not is_email:
            _own_phone(user, contact)
        elif user.email_confirmed_at is None:
            # Whoever chose its password never proved the address, so they lose their way in.
            user.password_hash, user.stamp = None, new_uid()
            user.email, user.email_confirmed_at = contact, clock.now()
        db.session.add(user)
    return user


def prove_phone(user: User, phone: str, typed: str) -> None:
    """From then on, codes to that number open this account."""
    _use_code(phone, typed)
    with transaction():
        if user.email and not user.email_confirmed_at:
            # Or whoever registered a stranger's address would keep a way in once its owner came.
            raise Refusal(_("Please confirm your email with the link that we sent you."))
        if first(User, User.own_phone == phone, User.id != user.id):
            raise Refusal(_("This number already opens another account."))
        _own_phone(user, phone)
        audit.record("account.phone_proved", user.label, by=user)


def _own_phone(user: User, phone: str) -> None:
    if user.own_phone != phone:
        user.former_contacts = (*(user.former_contacts or ()), *filter(None, [user.own_phone]))
        user.phone = user.own_phone = phone
    user.phone_confirmed_at = clock.now()


def _use_code(contact: str, typed: str) -> None:
    """A wrong try is committed before it is refused, so that it counts."""
    guess = _digest(f"{contact} {''.join(ascii_digits(typed).split())}")
    with transaction():
        code = _code_for(contact)
        if code is None or code.tries >= MOST_TRIES or code.expires_at <= clock.now():
            raise Refusal(_("That code no longer works. Ask for a new one."), field="code")
        code.tries += 1
        if is_right := hmac.compare_digest(code.digest, guess):
            db.session.delete(code)
    if not is_right:
        raise Refusal(_("That is not the code. Check it and try again."), field="code")


def _code_for(contact: str) -> Code | None:
    return first(Code, Code.contact_digest == _digest(contact))


def _digest(text: str) -> str:
    key = f"codes:{current_shop().id}:{settings().secret_key}".encode()
    return hmac.new(key, text.encode(), "sha256").hexdigest()


def _sends_mail() -> bool:
    return sends_mail() or current_shop().is_demo
