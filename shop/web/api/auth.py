"""Getting a bearer token."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from shop.accounts import registration
from shop.accounts.bearer_tokens import issue_token, lifetime_for
from shop.accounts.models import User
from shop.accounts.second_step import check_code
from shop.accounts.sign_in import authenticate
from shop.core.errors import Refusal, TooManyAttempts
from shop.sales.placing.guest_orders import adopt_guest_orders
from shop.web.api.callers import Who
from shop.web.api.dialects import ACCOUNTS, ApiError, Invalid
from shop.web.api.routes import Api
from shop.web.api.shapes import Input, Output
from shop.web.sessions import visitor

api = Api("auth", ACCOUNTS)


class Credentials(Input):
    email: str = Field(max_length=254)
    password: str = Field(max_length=1024)


class SignIn(Credentials):
    code: str | None = Field(
        None, max_length=40, description="For staff with a second sign-in step"
    )


class Registration(Credentials):
    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=120)]


class Account(Output):
    id: str
    email: str | None
    name: str
    role: str


class Token(Output):
    access_token: str
    token_type: Literal["Bearer"]
    expires_in: int = Field(description="Seconds")
    user: Account


@api.route("POST", "/api/auth/register", Who.ANYONE, status=201)
def register(body: Registration) -> Token:
    """Open an account"""
    try:
        user = registration.register(body.email, body.password, body.name, visitor=visitor())
    except registration.EmailTaken as taken:
        raise ApiError(409, taken.message) from None
    except Refusal as refusal:
        if refusal.field:
            raise Invalid({refusal.field: refusal.message}) from None
        raise
    return _token(user)


@api.route("POST", "/api/auth/login", Who.ANYONE, preview=True)
def login(body: SignIn) -> Token:
    """Sign in"""
    try:
        user = _sign_in(body)
    except TooManyAttempts:
        raise
    except Refusal as refusal:
        raise ApiError(401, refusal.message) from None
    adopt_guest_orders(user)
    return _token(user)


def _sign_in(credentials: SignIn) -> User:
    """Every check that stands between a caller and a token. A refusal becomes a 401."""
    user = authenticate(credentials.email, credentials.password, visitor=visitor())
    if user.has_totp:
        if not credentials.code:
            raise Refusal("Send the code from your authenticator app as `code`.")
        check_code(user, credentials.code)
    return user


def _token(user: User) -> Token:
    return Token(
        access_token=issue_token(user),
        token_type="Bearer",  # noqa: S106
        expires_in=int(lifetime_for(user).total_seconds()),
        user=Account(id=user.uid, email=user.email, name=user.name, role=user.role),
    )
