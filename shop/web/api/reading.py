"""Reads a request into its model, or says what is wrong with it."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from flask import request
from pydantic import ValidationError
from pydantic_core import ErrorDetails
from werkzeug.exceptions import RequestEntityTooLarge

from shop.web.api.dialects import ApiError, Invalid
from shop.web.api.shapes import Input

LARGEST_BODY = 1024 * 1024
_MOST_ERRORS = 100
_MESSAGES = {
    "missing": "Required field missing",
    "greater_than_equal": "Must be greater than or equal to {ge}",
    "less_than_equal": "Must be less than or equal to {le}",
    "value_error": "{error}",
    "model_type": "Must be an object",
}

Model = TypeVar("Model", bound=Input)
Explain = Callable[[Sequence[ErrorDetails]], ApiError]


def raw_body() -> bytes:
    # One byte more, since a chunked body is cut off at the limit rather than refused.
    request.max_content_length = LARGEST_BODY + 1
    try:
        body: bytes | None = request.get_data()
    except RequestEntityTooLarge:
        body = None
    if body is None or len(body) > LARGEST_BODY:
        raise ApiError(413, "The request body is larger than 1 MB")
    return body


def refuse_nul_bytes(body: bytes) -> None:
    in_address = "\0" in request.path or any("\0" in value for value in request.args.values())
    if in_address or rb"\u0000" in body.replace(rb"\\", b""):
        raise ApiError(400, "The request contains a NUL character")


def read_body(model: type[Model], body: bytes, explain: Explain) -> Model:
    """Whatever its Content-Type. No body at all counts as an empty object."""
    try:
        return model.model_validate_json(body.strip() or b"{}", strict=True)
    except ValidationError as error:
        errors = error.errors(include_url=False, include_input=False)[:_MOST_ERRORS]
    if errors[0]["type"] == "json_invalid":
        raise ApiError(400, errors[0]["msg"])
    raise explain(errors)


def read_query(model: type[Model], explain: Explain) -> Model:
    try:
        return model.model_validate({name: text for name, text in request.args.items() if text})
    except ValidationError as error:
        raise explain(error.errors(include_url=False)) from None


def by_field(errors: Sequence[ErrorDetails]) -> ApiError:
    return Invalid({_path(error["loc"]): _message(error) for error in errors})


def _path(location: Sequence[int | str]) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step[:100]}" for step in location)
    return "".join(steps).removeprefix(".") or "body"


def _message(error: ErrorDetails) -> str:
    own = _MESSAGES.get(error["type"])
    facts = {name: str(fact).removesuffix(".0") for name, fact in error.get("ctx", {}).items()}
    return own.format(**facts) if own else error["msg"][:300]
