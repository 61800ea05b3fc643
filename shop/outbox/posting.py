"""Put a message in the outbox, inside the caller's transaction."""

from functools import partial
from typing import Any

from shop.core import clock
from shop.core.db import db
from shop.core.ids import new_uid
from shop.core.transactions import after_commit, callbacks_waiting, transaction
from shop.outbox.models import Channel, Message, MessageStatus
from shop.outbox.queue import wake_worker

# The rest of a job's messages go with the worker's next round, and leave its queue to fresh ones.
_MOST_WAKINGS = 10


def post(channel: Channel, topic: str, recipient: str, payload: dict[str, Any]) -> None:
    uid = new_uid()
    db.session.add(
        Message(uid=uid, channel=channel, topic=topic, recipient=recipient, payload=payload)
    )
    if callbacks_waiting() < _MOST_WAKINGS:
        after_commit(partial(wake_worker, uid))


def send_email(template: str, to: str | None, *, language: str | None, **facts: Any) -> None:
    """`template` names a file in templates/mail. Phone-only customers have no address."""
    if to:
        post(Channel.EMAIL, template, to, {"language": language, **facts})


@transaction()
def retry(message: Message) -> None:
    if message.status is not MessageStatus.SENT:
        message.status = MessageStatus.PENDING
        message.attempts = 0
        message.due_at = clock.now()
        after_commit(partial(wake_worker, message.uid))
