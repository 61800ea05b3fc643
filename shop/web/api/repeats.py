"""The Idempotency-Key header."""

import json
from collections.abc import Callable

from flask import Response, g, request

from shop.core.errors import NotFound, Refusal
from shop.core.idempotency import OtherRequest, Ticket, Unfinished
from shop.web.api.callers import caller_if_any
from shop.web.api.dialects import ApiError
from shop.web.sessions import visitor

HEADER = "Idempotency-Key"
LONGEST_KEY = 255


def once(work: Callable[[], Response], body: bytes, cart_token: str | None) -> Response:
    if not (key := request.headers.get(HEADER, "").strip()):
        return work()
    if len(key) > LONGEST_KEY:
        raise ApiError(400, f"{HEADER} is longer than {LONGEST_KEY} characters")
    asked = [request.method, request.path, sorted(request.args.items()), _canonical(body)]
    ticket = Ticket.of(json.dumps([_owner(cart_token), key]).encode(), json.dumps(asked).encode())
    try:
        first = ticket.take()
    except OtherRequest:
        message = f"This {HEADER} was used with a different request"
        raise ApiError(422, message, code="IDEMPOTENCY_KEY_REUSED") from None
    except Unfinished:
        message = f"The first request with this {HEADER} has not finished"
        raise ApiError(409, message, code="IDEMPOTENCY_KEY_IN_USE") from None
    if first:
        replayed = {"Idempotent-Replayed": "true"}
        return Response(first[1], first[0], replayed, mimetype="application/json")
    try:
        response = work()
    except (ApiError, Refusal, NotFound):
        ticket.give_back()
        raise
    ticket.keep(response.status_code, response.get_data(as_text=True))
    return response


def _owner(cart_token: str | None) -> str:
    """Keys are each caller's own, so nobody can fetch another's answer by guessing one."""
    if user := caller_if_any():
        return f"user {user.id}"
    if "api_key" in g:
        return "server"
    return f"cart {cart_token}" if cart_token else f"visitor {visitor()}"


def _canonical(body: bytes) -> str:
    """Spacing and the order of keys do not make a body a different one."""
    try:
        return json.dumps(json.loads(body.strip() or b"{}"), sort_keys=True)
    except (ValueError, RecursionError):
        return body.hex()
