"""Which mail service a shop sends through, setting it up, and waiting while it refuses."""

import re
from dataclasses import dataclass, field, replace
from datetime import timedelta
from email.utils import parseaddr
from urllib.parse import parse_qs, unquote, urlsplit

from sqlalchemy import update

from shop.accounts.roles import Permission
from shop.attention.problems import Problem, clear_problem, report_problem
from shop.audit import log as audit
from shop.core import clock
from shop.core.contact import clean_email
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.outbound import ForbiddenAddress, check_address
from shop.core.scope import first
from shop.core.sealed import seal, unseal
from shop.core.settings import settings
from shop.core.transactions import transaction
from shop.outbox.models import Channel, Message, MessageStatus
from shop.shops.current import current_shop
from shop.shops.mailing import Mailing, Security
from shop.shops.models import Shop

REFUSED = "email:account"
WAIT_WHEN_REFUSED = timedelta(minutes=15)
_WAITING = (Message.channel == Channel.EMAIL) & (Message.status == MessageStatus.PENDING)


@dataclass(frozen=True, slots=True)
class MailAccount:
    host: str
    port: int
    # None is plain text, which only the install's own setting can ask for.
    security: Security | None
    user: str
    password: str = field(repr=False)
    sender: str
    # A merchant typed it, so it must not lead into the operator's network.
    is_guarded: bool = False


def mail_account() -> MailAccount | None:
    shop, url = current_shop(), settings().smtp_url
    if not (own := shop.mailing).host:
        return account_at(url) if url else None
    password = unseal(own.sealed_password) if own.sealed_password else ""
    sender = own.sender or shop.contact_email
    return MailAccount(
        own.host, own.port, own.security, own.user, password, sender, is_guarded=True
    )


def account_at(url: str) -> MailAccount:
    parts = urlsplit(url)
    is_plain = parse_qs(parts.query).get("tls") == ["off"]
    security = Security.TLS if parts.scheme == "smtps" else None if is_plain else Security.STARTTLS
    return MailAccount(
        parts.hostname or "",
        parts.port or (465 if security is Security.TLS else 587),
        security,
        unquote(parts.username or ""),
        unquote(parts.password or ""),
        parseaddr(settings().mail_from or current_shop().contact_email or "shop@localhost")[1],
    )


@transaction()
def save_mailing(mailing: Mailing, password: str, *, by: audit.Actor) -> None:
    """An empty `password` keeps the stored one, while it goes to the same server and account."""
    stored = current_shop().mailing
    mailing = replace(mailing, host=mailing.host.lower())
    is_same = (stored.host, stored.user) == (mailing.host, mailing.user)
    sealed = seal(password) if password else stored.sealed_password * is_same
    mailing = (
        _checked(replace(mailing, sealed_password=sealed), password) if mailing.host else Mailing()
    )
    db.session.execute(update(Shop).where(Shop.id == current_shop().id).values(mailing=mailing))
    audit.record("mailing.saved", mailing.host or "none", by=by)
    release_mail()


def _checked(mailing: Mailing, password: str) -> Mailing:
    if not re.fullmatch("[a-z0-9]([a-z0-9.-]*[a-z0-9])?", mailing.host):
        raise Refusal("Enter a name like smtp.example.com.", field="host")
    try:
        check_address(f"https://{mailing.host}")
    except ForbiddenAddress as forbidden:
        raise Refusal(str(forbidden), field="host") from None
    for name, typed in (("user", mailing.user), ("password", password)):
        if not (typed.isascii() and typed.isprintable()):
            raise Refusal("A mail server takes only plain letters, digits and signs.", field=name)
    if mailing.user and not mailing.sealed_password:
        raise Refusal("Fill this in.", field="password")
    return replace(mailing, sender=clean_email(mailing.sender, field="sender"))


@transaction()
def hold_mail(reason: str) -> None:
    """All of it waits together, so that the service is not asked once for every message."""
    later = clock.now() + WAIT_WHEN_REFUSED
    db.session.execute(update(Message).where(_WAITING, Message.due_at < later).values(due_at=later))
    text = f"{reason} Email is waiting, and goes once that is mended."
    report_problem(REFUSED, text, path="/admin/sending", needs=Permission.MANAGE_SHOP)


def release_mail(*, besides: int = 0) -> None:
    """`besides` is the message that has just got through."""
    if first(Problem, Problem.key == REFUSED):
        with transaction():
            waiting = update(Message).where(_WAITING, Message.id != besides)
            db.session.execute(waiting.values(due_at=clock.now()))
            clear_problem(REFUSED)
