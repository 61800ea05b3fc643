"""Each API has its own error format."""

from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, Literal

from flask import Response

from shop.web.api.shapes import CamelOutput, Omittable, Output


class ApiError(Exception):
    def __init__(
        self,
        status: int,
        message: str,
        *,
        fields: dict[str, str] | None = None,
        code: str = "",
        details: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(message)
        self.status, self.message, self.fields = status, message, fields or {}
        self.code, self.details = code, details


class Invalid(ApiError):
    """Fields that are wrong, by path. Each API has its own heading for them."""

    def __init__(self, fields: dict[str, str]) -> None:
        super().__init__(400, "", fields=fields)


class FieldError(Output):
    field: str
    message: str


class Failure(Output):
    success: Literal[False]
    message: str
    errors: Omittable[list[FieldError]] = None


class CartFailure(Output):
    status: Literal["error"]
    message: str
    errors: Omittable[dict[str, list[str]]] = None


class BillingFailure(CamelOutput):
    status_code: int
    message: str
    error: str
    errors: Omittable[list[FieldError]] = None


class TradeError(Output):
    code: str
    message: str
    details: Omittable[dict[str, Any]] = None


class TradeFailure(Output):
    error: TradeError


def _listed(error: ApiError) -> list[FieldError] | None:
    return [FieldError(field=field, message=text) for field, text in error.fields.items()] or None


def _failure(error: ApiError) -> Failure:
    message = error.message or "Validation error"
    return Failure(success=False, message=message, errors=_listed(error))


def _cart_failure(error: ApiError) -> CartFailure:
    errors = {field: [text] for field, text in error.fields.items()} or None
    return CartFailure(status="error", message=error.message or "Validation error", errors=errors)


def _billing_failure(error: ApiError) -> BillingFailure:
    return BillingFailure(
        status_code=error.status,
        message=error.message or "Validation failed",
        error=HTTPStatus(error.status).phrase,
        errors=_listed(error),
    )


def _trade_failure(error: ApiError) -> TradeFailure:
    usual = {400: "VALIDATION_ERROR", 413: "PAYLOAD_TOO_LARGE", 422: "UNPROCESSABLE_CONTENT"}
    return TradeFailure(
        error=TradeError(
            code=error.code or usual.get(error.status) or HTTPStatus(error.status).name,
            message=error.message or "Validation failed",
            details={"fields": error.fields} if error.fields else error.details,
        )
    )


@dataclass(frozen=True)
class Dialect:
    title: str
    prefixes: tuple[str, ...]
    failure: type[Output]
    write: Callable[[ApiError], Output]
    unauthorized: str = "User authentication required"

    def answer(self, error: ApiError) -> Response:
        body = self.write(error).model_dump_json()
        response = Response(body, error.status, mimetype="application/json")
        if error.status == 401:
            response.headers["WWW-Authenticate"] = "Bearer"
        return response


ACCOUNTS = Dialect("Accounts", ("/api/auth",), Failure, _failure)
SUMMARY = Dialect("Checkout summary", ("/api/v1",), Failure, _failure)
CART = Dialect("Cart and coupon", ("/api/catalog", "/api/shop"), CartFailure, _cart_failure)
MEALS = Dialect("Meal plans", ("/api",), Failure, _failure)
BILLING = Dialect(
    "Manual billing",
    ("/pricing", "/billing-local"),
    BillingFailure,
    _billing_failure,
    "Unauthorized",
)
TRADES = Dialect(
    "Trades", ("/trades", "/items"), TradeFailure, _trade_failure, "Invalid or missing API key"
)
DIALECTS = (ACCOUNTS, SUMMARY, CART, MEALS, BILLING, TRADES)


def dialect_at(path: str) -> Dialect | None:
    under = (d for d in DIALECTS if any(f"{path}/".startswith(f"{p}/") for p in d.prefixes))
    return next(under, None)
