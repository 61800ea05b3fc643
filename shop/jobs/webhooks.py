"""Signs a webhook and posts it."""

import hmac
import json
from base64 import b64encode, urlsafe_b64decode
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
    secret = unseal(endpoint.sealed_secret)
    digest = hmac.digest(secret.encode(), b"%d.%b" % (sent_at, body), "sha256")
    headers = {
        "Content-Type": "application/json",
        "Tillside-Event": message.topic,
        "Tillside-Signature": f"t={sent_at},v1={digest.hex()}",
        **_standard_headers(secret, sent_at, body),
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


def _standard_headers(secret: str, sent_at: int, body: bytes) -> dict[str, str]:
    event_id, key = json.loads(body)["id"], urlsafe_b64decode(secret.removeprefix("whsec_"))
    digest = hmac.digest(key, f"{event_id}.{sent_at}.".encode() + body, "sha256")
    return {
        "webhook-id": event_id,
        "webhook-timestamp": str(sent_at),
        "webhook-signature": f"v1,{b64encode(digest).decode()}",
    }
