"""Delivers outbox messages, at least once each."""

import logging
from collections.abc import Callable
from datetime import timedelta
from time import monotonic
from typing import Any

from sqlalchemy import delete, select, update

from shop.accounts.codes import CODE, is_stale_code
from shop.attention.feeds import is_unwanted_alert
from shop.attention.undelivered import report_failure
from shop.core import clock
from shop.core.db import db
from shop.core.scope import ALL_SHOPS
from shop.core.transactions import transaction
from shop.jobs.mail_accounts import WAIT_WHEN_REFUSED, hold_mail, mail_account, release_mail
from shop.jobs.mail_content import write_letter
from shop.jobs.outcomes import AccountRefused, Undeliverable, Unwanted
from shop.jobs.push import carry_push
from shop.jobs.smtp import send_through
from shop.jobs.texts import carry_text
from shop.jobs.webhooks import carry_webhook
from shop.outbox.models import Channel, Message, MessageStatus
from shop.shops.current import find_shop, inside
from shop.shops.models import Shop

# About a day and a half in all.
RETRY_SECONDS = (5, 15, 60, 300, 900, 1800, *[3600] * 12, *[7200] * 12)
# If the worker dies mid-delivery, another may take the message after this long.
LEASE = timedelta(minutes=2)
_BATCH = 20
# A long backlog must not keep alerts, or a worker that is stopping, waiting.
_SWEEP_SECONDS = 10
# Somebody is waiting at their screen for these, so they pass a backlog.
_AWAITED = Message.topic.in_([CODE, "reset_password", "confirm_email"])

log = logging.getLogger(__name__)


def deliver(uid: str) -> None:
    message = _lease(uid)
    shop = message and find_shop(Shop.id == message.shop_id)
    if not message or not shop:
        return
    with inside(shop):
        try:
            changes = _CARRIERS[message.channel](message)
            changes |= {"delivered_at": clock.now(), "last_error": ""}
        except Unwanted:
            with transaction(books=False):
                db.session.execute(delete(Message).where(Message.uid == uid))
            return
        except Exception as error:
            db.session.rollback()
            if not isinstance(error, Undeliverable):
                log.exception("Message %s could not be prepared.", uid)
            changes = _after_failure(message, error)
        with transaction(books=False):
            db.session.execute(update(Message).where(Message.uid == uid).values(changes))
        if changes.get("status") is MessageStatus.FAILED:
            report_failure(message)


def deliver_due() -> None:
    """Picks up retries, and whatever Redis lost."""
    deadline = monotonic() + _SWEEP_SECONDS
    while monotonic() < deadline:
        due = select(Message.uid).where(_is_due())
        due = due.order_by(_AWAITED.desc(), Message.due_at).limit(_BATCH)
        if not (uids := db.session.scalars(due, execution_options=ALL_SHOPS).all()):
            return
        for uid in uids:
            if monotonic() < deadline:
                deliver(uid)


def _is_due() -> Any:
    return (Message.status == MessageStatus.PENDING) & (Message.due_at <= clock.now())


@transaction(books=False)
def _lease(uid: str) -> Message | None:
    leased = (
        update(Message)
        .where(Message.uid == uid, _is_due())
        .values(due_at=clock.now() + LEASE, attempts=Message.attempts + 1)
        .returning(Message)
    )
    return db.session.scalars(leased, execution_options=ALL_SHOPS).first()


def _after_failure(message: Message, error: Exception) -> dict[str, Any]:
    changes: dict[str, Any] = {"last_error": str(error)[:500]}
    if isinstance(error, AccountRefused):
        return changes | {
            "attempts": message.attempts - 1,
            "due_at": clock.now() + WAIT_WHEN_REFUSED,
        }
    for_good = isinstance(error, Undeliverable) and error.for_good
    if for_good or message.attempts > len(RETRY_SECONDS):
        return changes | {"status": MessageStatus.FAILED}
    wait = timedelta(seconds=RETRY_SECONDS[message.attempts - 1])
    return changes | {"due_at": clock.now() + wait}


def _carry_email(message: Message) -> dict[str, Any]:
    if is_unwanted_alert(message) or is_stale_code(message):
        raise Unwanted
    letter = write_letter(message)
    if (account := mail_account()) is None:
        return {"status": MessageStatus.KEPT, "subject": letter.subject, "body": letter.text}
    # Ends the read, so that no transaction is open while the mail server is slow.
    db.session.commit()
    try:
        send_through(account, message, letter)
    except AccountRefused as refusal:
        hold_mail(refusal.advice)
        raise
    release_mail(besides=message.id)
    return {"status": MessageStatus.SENT, "subject": letter.subject, "body": ""}


_CARRIERS: dict[Channel, Callable[[Message], dict[str, Any]]] = {
    Channel.EMAIL: _carry_email,
    Channel.WEBHOOK: carry_webhook,
    Channel.PUSH: carry_push,
    Channel.SMS: carry_text,
}
