"""Any error of an API request, in that API's own format."""

from flask import Response, request
from werkzeug.exceptions import HTTPException

from shop.core.errors import Refusal, TooManyAttempts
from shop.payments.gateways.interface import GatewayDown
from shop.web.access import rule_of
from shop.web.api.callers import ApiRule
from shop.web.api.dialects import ApiError, Dialect, dialect_at


def request_dialect() -> Dialect | None:
    """None for a page. A path that matches no route belongs to the API that it falls under."""
    if request.endpoint is None:
        return dialect_at(request.path)
    rule = rule_of(request.endpoint)
    return rule.dialect if isinstance(rule, ApiRule) else None


def api_failure(dialect: Dialect, error: Exception) -> Response:
    response = dialect.answer(_as_api_error(error))
    if isinstance(error, TooManyAttempts):
        response.headers["Retry-After"] = str(error.retry_after)
    if isinstance(error, HTTPException):
        response.headers.extend((k, v) for k, v in error.get_headers() if k != "Content-Type")
    return response


def _as_api_error(error: Exception) -> ApiError:
    match error:
        case ApiError():
            return error
        case TooManyAttempts():
            return ApiError(429, error.message)
        case GatewayDown():
            return ApiError(503, error.message)
        case Refusal():
            return ApiError(400, error.message)
        case HTTPException():
            return ApiError(error.code or 500, error.name.capitalize())
    return ApiError(404, "Not found")
