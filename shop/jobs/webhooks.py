"""Signs a webhook and posts it."""

import hmac
from typing import Any

from shop.core import clock, outbound
from shop.core.db import db
from shop.core.scope import first
from shop.core.sealed import unseal
from shop.jobs.outcomes import Undeliverable
from shop.outbox.models import Message, MessageStatus
from shop.outbox.webhooks import Endpoint


def carry_webhook(message: Message) -> dict[str, Any]:
    endpoint = first(Endpoint, Endpoint.uid == message.payload["endpoint"])
    if endpoint is None:
        raise Undeliverable("The endpoint was removed.", for_good=True)
    body: bytes = message.payload["body"].encode()
    sent_at = int(clock.now().timestamp())
    digest = hmac.digest(
        unseal(endpoint.sealed_secret).encode(), b"%d.%b" % (sent_at, body), "sha256"
    )
    headers = {
        "Content-Type": "application/json",
        "Tillside-Event": message.topic,
        "Tillside-Signature": f"t={sent_at},v1={digest.hex()}",
    }
    # Ends the read, so that no transaction is open while the receiver is slow.
    db.session.commit()
    try:
        answer = outbound.send("POST", endpoint.url, body=body, headers=headers, most_bytes=0)
    except outbound.Unreachable as error:
        for_good = isinstance(error, outbound.ForbiddenAddress)
        raise Undeliverable(str(error), for_good=for_good) from None
    if not 200 <= answer.status < 300:
        raise Undeliverable(f"HTTP {answer.status}")
    return {"status": MessageStatus.SENT, "subject": f"HTTP {answer.status}"}
