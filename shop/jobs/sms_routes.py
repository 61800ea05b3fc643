"""Hands a text to the shop's provider. A route is a request, and a way to read its answer."""

import json
import re
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from urllib.parse import quote, urlencode

from shop.core import outbound
from shop.core.contact import country_of_phone, phone_as_dialled
from shop.core.sealed import unseal
from shop.core.text import one_line
from shop.jobs.outcomes import Undeliverable
from shop.shops.texting import Sending, SmsRoute, Texting

USUAL_URLS = {
    SmsRoute.ANDROID: "https://api.sms-gate.app/3rdparty/v1/messages",
    SmsRoute.TWILIO: "https://api.twilio.com",
}
_FORM = {"Content-Type": "application/x-www-form-urlencoded"}
_JSON = {"Content-Type": "application/json"}
_TRY_LATER = (408, 429)


@dataclass(frozen=True, slots=True)
class Text:
    # The same on every try.
    id: str
    to: str
    words: str
    fresh_for: timedelta
    code: str = ""


@dataclass(frozen=True, slots=True)
class _Request:
    url: str
    body: bytes | None
    headers: dict[str, str]
    # Whether a 2xx answer, read as JSON if it is that, says that the text was taken.
    was_taken: Callable[[Any], bool]
    # Other statuses that mean so.
    also_taken: tuple[int, ...] = ()


def send_text(texting: Texting, text: Text) -> None:
    secret = unseal(texting.sealed_secret) if texting.sealed_secret else ""
    request = _ROUTES[texting.route](texting, secret, text)
    method = "GET" if request.body is None else "POST"
    try:
        answer = outbound.send(
            method, request.url, body=request.body, headers=request.headers, redirects=False
        )
    except outbound.Unreachable as error:
        forbidden = isinstance(error, outbound.ForbiddenAddress)
        raise Undeliverable(str(error), for_good=forbidden) from None
    said = answer.body.decode(errors="replace")
    if answer.status in request.also_taken or (
        200 <= answer.status < 300 and request.was_taken(_read(said))
    ):
        return
    if answer.status in (401, 403):
        raise Undeliverable("The provider did not accept the user name or key.", for_good=True)
    for private in filter(None, (secret, text.code)):
        said = said.replace(private, "…")
    is_passing = answer.status >= 500 or answer.status in _TRY_LATER
    reason = f"The provider did not take it. It answered {answer.status}: {one_line(said)[:200]}"
    raise Undeliverable(reason, for_good=not is_passing)


def _android(texting: Texting, secret: str, text: Text) -> _Request:
    """The ttl keeps a phone that was off from sending a stale code. It refuses an id twice."""
    message = {
        "id": text.id,
        "textMessage": {"text": text.words},
        "phoneNumbers": [text.to],
        "ttl": int(text.fresh_for.total_seconds()),
    }
    return _Request(
        texting.url,
        json.dumps(message).encode(),
        _JSON | _basic(texting.user, secret),
        lambda said: _at(said, "state") in ("Pending", "Processed", "Sent", "Delivered"),
        also_taken=(409,),
    )


def _twilio(texting: Texting, secret: str, text: Text) -> _Request:
    sender = "MessagingServiceSid" if re.fullmatch("MG[0-9a-f]{32}", texting.sender) else "From"
    account = quote(texting.user, safe="")
    return _Request(
        f"{texting.url.rstrip('/')}/2010-04-01/Accounts/{account}/Messages.json",
        urlencode({"To": text.to, sender: texting.sender, "Body": text.words}).encode(),
        _FORM | _basic(texting.user, secret),
        lambda said: _at(said, "status") in ("accepted", "queued", "sending", "sent", "delivered"),
    )


def _own(texting: Texting, secret: str, text: Text) -> _Request:
    national = phone_as_dialled(text.to, country_of_phone(text.to) or "")
    values = {
        "to": text.to,
        "digits": text.to.removeprefix("+"),
        "national": national,
        "subscriber": national.lstrip("0"),
        "text": text.words,
        "code": text.code,
        "id": text.id[:20],
        "sender": texting.sender,
        "secret": secret,
    }
    fields, headers = (
        _filled(json.loads(each or "{}"), values) for each in (texting.fields, texting.headers)
    )

    def was_taken(said: Any) -> bool:
        wanted = (pair.partition("=") for pair in texting.good_answer.split(",") if pair.strip())
        return all(_at(said, path.strip()) == value.strip() for path, _sign, value in wanted)

    if texting.sending is Sending.QUERY:
        url = f"{texting.url}{'&' if '?' in texting.url else '?'}{urlencode(fields)}"
        return _Request(url, None, headers, was_taken)
    is_json = texting.sending is Sending.JSON
    body = json.dumps(fields) if is_json else urlencode(fields)
    return _Request(texting.url, body.encode(), (_JSON if is_json else _FORM) | headers, was_taken)


_ROUTES = {SmsRoute.ANDROID: _android, SmsRoute.TWILIO: _twilio, SmsRoute.HTTP: _own}


def _filled(template: Any, values: dict[str, str]) -> Any:
    """After parsing, and in one pass, so that no text can become a field or a placeholder."""
    if isinstance(template, dict):
        return {name: _filled(each, values) for name, each in template.items()}
    if isinstance(template, list):
        return [_filled(each, values) for each in template]
    if isinstance(template, str):
        return re.sub(r"\{(\w+)\}", lambda found: values.get(found[1], found[0]), template)
    return template


def _read(said: str) -> Any:
    try:
        found = json.loads(said)
    except (ValueError, RecursionError):
        found = None
    return found if isinstance(found, dict | list) else {"answer": said.strip()}


def _at(said: Any, path: str) -> str | None:
    """A value as JSON writes it, by names and positions with dots between."""
    for step in path.split("."):
        if isinstance(said, list):
            said = {str(position): each for position, each in enumerate(said)}
        if not isinstance(said, dict) or step not in said:
            return None
        said = said[step]
    return said if isinstance(said, str) else json.dumps(said)


def _basic(user: str, password: str) -> dict[str, str]:
    return {"Authorization": f"Basic {b64encode(f'{user}:{password}'.encode()).decode()}"}
