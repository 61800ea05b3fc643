"""Where an SMS-forwarding app posts. Its secret is in the address, or is a bearer token."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, g, request
from flask.typing import ResponseReturnValue

from shop.reconciliation.forwarding import forwarder_with, receive
from shop.web.access import Rule
from shop.web.tenancy import addressed_shop, enter_shop

blueprint = Blueprint("sms_inbox", __name__, url_prefix="/inbox/sms")

_LARGEST_POST = 32 * 1024
# Apps name their fields differently, and some wrap them in an envelope.
_SENDER_FIELDS = ("from", "sender", "phonenumber", "phone", "number", "originator", "address")
_TEXT_FIELDS = ("text", "message", "body", "content", "msg")
_ENVELOPES = ("payload", "data")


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
    fields = _fields()
    sender, text = _first_of(fields, _SENDER_FIELDS), _first_of(fields, _TEXT_FIELDS)
    if not sender or not text:
        return {"error": 'Send "from" and "text", as JSON or as a form.'}, 400
    return {"outcome": receive(g.forwarder, sender, text).outcome}


def _fields() -> Mapping[str, Any]:
    try:
        # Apps that fill in a JSON template leave line breaks unescaped, and mislabel the body.
        body = json.loads(request.get_data(), strict=False)
    except (ValueError, RecursionError):
        return request.values.to_dict()
    if not isinstance(body, dict):
        return {}
    return next((body[name] for name in _ENVELOPES if isinstance(body.get(name), dict)), body)


def _first_of(fields: Mapping[str, Any], names: tuple[str, ...]) -> str:
    given = {name.lower(): value for name, value in fields.items() if isinstance(value, str | int)}
    return next((str(given[name]) for name in names if given.get(name)), "")
