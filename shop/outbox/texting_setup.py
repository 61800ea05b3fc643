"""Checking and saving how a shop sends texts."""

import json
import re
from dataclasses import replace

from sqlalchemy import update

from shop.audit import log as audit
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.outbound import ForbiddenAddress, check_address
from shop.core.sealed import seal
from shop.core.settings import settings
from shop.core.transactions import transaction
from shop.shops.current import current_shop
from shop.shops.models import Shop
from shop.shops.texting import Sending, SmsRoute, Texting

_NUMBER = re.compile(r"\{(to|digits|national|subscriber)\}")
_NEEDED = {SmsRoute.ANDROID: ("user",), SmsRoute.TWILIO: ("user", "sender"), SmsRoute.HTTP: ()}


@transaction()
def save_texting(texting: Texting, secret: str, *, by: audit.Actor) -> None:
    """An empty `secret` keeps the stored one, while it goes to the same address."""
    stored = current_shop().texting
    is_same = (stored.route, stored.url) == (texting.route, texting.url)
    sealed = seal(secret) if secret else stored.sealed_secret * is_same
    texting = replace(texting, sealed_secret=sealed * (texting.route is not SmsRoute.NONE))
    if texting.route is not SmsRoute.NONE:
        _check(texting, secret)
    db.session.execute(update(Shop).where(Shop.id == current_shop().id).values(texting=texting))
    audit.record("texting.saved", texting.route, by=by, daily_cap=texting.daily_cap)


def _check(texting: Texting, secret: str) -> None:
    try:
        address = check_address(texting.url)
    except ForbiddenAddress as forbidden:
        raise Refusal(str(forbidden), field="url") from None
    if address.scheme != "https" and not settings().private_addresses:
        raise Refusal(
            "The address must start with https://, since your key goes to it.", field="url"
        )
    for name in _NEEDED[texting.route]:
        if not getattr(texting, name):
            raise Refusal("Fill this in.", field=name)
    if not secret.isprintable() or not secret.isascii():
        raise Refusal("That has characters that no key has. Copy it again.", field="secret")
    is_own = texting.route is SmsRoute.HTTP
    if not texting.sealed_secret and (not is_own or "{secret}" in texting.fields + texting.headers):
        raise Refusal("Fill this in.", field="secret")
    if is_own:
        _check_request(texting)


def _check_request(texting: Texting) -> None:
    fields, headers = _object(texting.fields, "fields"), _object(texting.headers or "{}", "headers")
    if not _NUMBER.search(texting.fields) or not re.search(r"\{(text|code)\}", texting.fields):
        raise Refusal("The fields must carry the number, and {text} or {code}.", field="fields")
    is_flat = not any(isinstance(value, dict | list) for value in fields.values())
    if texting.sending is not Sending.JSON and not is_flat:
        raise Refusal("Fields inside fields can only be sent as JSON.", field="fields")
    for name, value in headers.items():
        is_plain = isinstance(value, str) and value.isascii() and value.isprintable()
        has_text = re.search(r"\{(?!secret\})\w+\}", str(value))
        if has_text or not is_plain or not re.fullmatch("[A-Za-z0-9_-]+", name):
            raise Refusal(
                "A header is a name and plain text, with at most {secret} in it.", field="headers"
            )
    if texting.good_answer and not all("=" in pair for pair in texting.good_answer.split(",")):
        raise Refusal("Write it as a name, = and a value, such as error=0.", field="good_answer")


def _object(text: str, field: str) -> dict[str, object]:
    try:
        found = json.loads(text)
    except (ValueError, RecursionError):
        found = None
    if not isinstance(found, dict):
        raise Refusal('Write these like {"name": "value", "other": "value"}.', field=field)
    return found
