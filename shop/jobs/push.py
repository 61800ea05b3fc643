"""Encrypts a push and posts it to the browser's push service."""

import json
from datetime import timedelta
from typing import Any

from cryptography.hazmat.primitives.asymmetric import ec
from sqlalchemy import update
from urllib3.util import parse_url

from shop.attention.devices import Device, drop_devices, signed_in_device
from shop.attention.push_keys import CURVE, decode_key, public_key, signing_key
from shop.core import clock, outbound
from shop.core.db import db
from shop.core.sealed import unseal
from shop.core.transactions import transaction
from shop.jobs.outcomes import Undeliverable, Unwanted
from shop.outbox.models import Message, MessageStatus
from shop.shops.current import current_shop, shop_url

# How long a push is worth trying, and how long the service keeps it for a phone that is off.
_FRESH_FOR = timedelta(hours=12)
_GONE = (404, 410)
_TRY_LATER = (408, 429)
# At four bytes a character these stay below the 3,993 bytes that every service must take.
_LONGEST = {"title": 100, "body": 400, "path": 300}


def carry_push(message: Message) -> dict[str, Any]:
    device = signed_in_device(message.recipient)
    if device is None or clock.now() - message.created_at > _FRESH_FOR:
        raise Unwanted
    body, headers = _encrypted(message, device), _headers(device)
    # Ends the read, so that no transaction is open while the service is slow.
    db.session.commit()
    try:
        answer = outbound.send("POST", device.endpoint, body=body, headers=headers, most_bytes=0)
    except outbound.Unreachable as error:
        forbidden = isinstance(error, outbound.ForbiddenAddress)
        raise _failure(device, str(error), for_good=forbidden) from None
    if answer.status in _GONE:
        drop_devices(Device.id == device.id)
        raise Unwanted
    if not 200 <= answer.status < 300:
        refused = answer.status < 500 and answer.status not in _TRY_LATER
        raise _failure(device, f"HTTP {answer.status}", for_good=refused)
    _note(device, last_error="", reached_at=clock.now())
    return {"status": MessageStatus.SENT, "subject": message.payload["title"]}


def _encrypted(message: Message, device: Device) -> bytes:
    import http_ece

    shown = {name: message.payload[name][:most] for name, most in _LONGEST.items()}
    # The tag makes a second delivery replace the first on the screen.
    plain = json.dumps(shown | {"tag": message.uid}, ensure_ascii=False).encode()
    return bytes(
        http_ece.encrypt(
            plain,
            private_key=ec.generate_private_key(CURVE),
            dh=decode_key(device.key),
            auth_secret=decode_key(unseal(device.sealed_secret)),
        )
    )


def _headers(device: Device) -> dict[str, str]:
    import jwt

    shop, service = current_shop(), parse_url(device.endpoint)
    site = f"https://{parse_url(shop_url(shop)).host}"
    claims = {
        "aud": f"{service.scheme}://{service.netloc}",
        "exp": clock.now() + _FRESH_FOR,
        "sub": f"mailto:{shop.contact_email}" if shop.contact_email else site,
    }
    return {
        "Authorization": f"vapid t={jwt.encode(claims, signing_key(), 'ES256')},k={public_key()}",
        "Content-Encoding": "aes128gcm",
        "Content-Type": "application/octet-stream",
        "TTL": str(int(_FRESH_FOR.total_seconds())),
        "Urgency": "high",
    }


def _failure(device: Device, reason: str, *, for_good: bool) -> Undeliverable:
    _note(device, last_error=reason)
    return Undeliverable(reason, for_good=for_good)


@transaction(books=False)
def _note(device: Device, **values: Any) -> None:
    db.session.execute(update(Device).where(Device.id == device.id).values(values))
