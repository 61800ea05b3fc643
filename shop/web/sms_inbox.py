"""Where an SMS-forwarding app posts. Its secret is in the address, or is a bearer token."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, g, request
from flask.typing import ResponseReturnValue

from shop.reconciliation.forwarding import forwarder_with, receive
from shop.reconciliation.intake import Outcome
from shop.web.access import Rule
from shop.web.tenancy import addressed_shop, enter_shop

blueprint = Blueprint("sms_inbox", __name__, url_prefix="/inbox/sms")

_LARGEST_POST = 32 * 1024
# Apps name their fields differently, and some wrap them in an envelope.
_SENDER_FIELDS = (
    "from", "sender", "phonenumber", "phone", "number", "originator", "address", "contact",
)  # fmt: skip
_TEXT_FIELDS = ("text", "message", "body", "content", "msg")
_ENVELOPES = ("payload", "data")
# httpSMS and android-sms-gateway also report what the phone sent, and that it is offline.
_OTHER_EVENT = re.compile(r"message\.(?!phone\.received$)|phone\.|sms:(?!received$)")
# SmsForwarder's own template puts the sender above the message, and below it the SIM, the
# subscription, the time and the device's name.
_BELOW_THE_MESSAGE = re.compile(r"\n.*\n(?:SubId.*\n)?\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\n.*)?\Z")


@dataclass(frozen=True)
class ForwarderRule(Rule):
    def admit(self) -> ResponseReturnValue | None:
        bearer = request.authorization.token if request.authorization else None
        secret = (request.view_args or {}).get("secret") or bearer
        if secret and (shop := addressed_shop()):
            enter_shop(shop)
            if forwarder := forwarder_with(secret):
                g.forwarder = forwarder
                return None
        return {"error": "This secret is unknown or has been revoked."}, 401


@blueprint.post("")
@blueprint.post("/<secret>")
@ForwarderRule()
def post(secret: str = "") -> ResponseReturnValue:
    request.max_content_length = _LARGEST_POST
    body = _body()
    if _OTHER_EVENT.match(_first_of(body, ("type", "event"))):
        return {"outcome": Outcome.IGNORED}
    fields = next((body[name] for name in _ENVELOPES if isinstance(body.get(name), dict)), body)
    if fields.get("encrypted") is True:
        return {"error": "Encrypted messages cannot be read. Switch encryption off."}, 400
    sender, text = _first_of(fields, _SENDER_FIELDS), _first_of(fields, _TEXT_FIELDS)
    if not sender or not text:
        return {"error": 'Send "from" and "text", as JSON or as a form.'}, 400
    return {"outcome": receive(g.forwarder, sender, _unwrapped(text, sender)).outcome}


def _unwrapped(text: str, sender: str) -> str:
    top, _break, rest = text.replace("\r\n", "\n").partition("\n")
    return _BELOW_THE_MESSAGE.sub("", rest) if top == sender else text


def _body() -> Mapping[str, Any]:
    try:
        # Apps that fill in a JSON template leave line breaks unescaped, and mislabel the body.
        body = json.loads(request.get_data(), strict=False)
    except (ValueError, RecursionError):
        return request.values.to_dict()
    return body if isinstance(body, dict) else {}


def _first_of(fields: Mapping[str, Any], names: tuple[str, ...]) -> str:
    given = {name.lower(): value for name, value in fields.items() if isinstance(value, str | int)}
    return next((str(given[name]) for name in names if given.get(name)), "")
