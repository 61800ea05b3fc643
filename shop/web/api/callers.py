"""Which shop an API request is for, and who sent it. Cookies play no part."""

from dataclasses import dataclass
from enum import Enum

from flask import g, request

from shop.accounts.api_keys import ApiKey, find_key, note_use
from shop.accounts.bearer_tokens import shop_id_of_token, user_for_token
from shop.accounts.firebase import KeysUnavailable, account_for, verify_id_token
from shop.accounts.models import User
from shop.accounts.roles import Permission
from shop.accounts.second_step import must_enrol
from shop.shops.current import current_shop, find_shop, find_shops
from shop.shops.models import Shop
from shop.web.access import Rule
from shop.web.api.dialects import ApiError, Dialect
from shop.web.tenancy import SLUG_KEY, addressed_shop, enter_shop, shop_with_slug

SHOP_HEADER = "X-Company-Hash"
FORBIDDEN = "Forbidden resource"
_ENROL_FIRST = "This shop requires a second sign-in step. Set it up in the back office first."


class Who(Enum):
    ANYONE = "Anyone"
    GUEST = "A guest, or a customer's bearer token"
    CUSTOMER = "A customer's bearer token"
    REVIEWER = "The bearer token of staff who review payments"
    SERVER = "An API key"


@dataclass(frozen=True)
class ApiRule(Rule):
    dialect: Dialect
    who: Who

    def admit(self) -> None:
        if request.method == "OPTIONS":
            # A browser's preflight carries no credentials, and never reaches the view.
            if shop := addressed_shop():
                enter_shop(shop)
            return
        secret = _secret()
        if self.who is Who.SERVER:
            self._admit_server(request.headers.get("X-API-Key") or secret)
            return
        if (shop := _named_shop() or _implied_shop(secret)) is None:
            if self.who in (Who.CUSTOMER, Who.REVIEWER) and not secret:
                raise ApiError(401, self.dialect.unauthorized)
            raise ApiError(400, f"Name the shop in the address or in {SHOP_HEADER}")
        enter_shop(shop)
        if self.who is Who.ANYONE or (self.who is Who.GUEST and not secret):
            return
        if own := user_for_token(secret):
            g.api_user, g.api_staff = (
                own,
                own.can(Permission.REVIEW_PAYMENTS) and not must_enrol(own),
            )
        elif known := _firebase_user(secret):
            g.api_user = known
        else:
            raise ApiError(401, self.dialect.unauthorized)
        if self.who is Who.REVIEWER and not caller_reviews():
            raise ApiError(403, _ENROL_FIRST if own and must_enrol(own) else FORBIDDEN)

    def _admit_server(self, secret: str) -> None:
        key, named = find_key(secret), _named_shop()
        shop = (named or find_shop(Shop.id == key.shop_id)) if key else None
        if key is None or shop is None or shop.id != key.shop_id:
            raise ApiError(401, self.dialect.unauthorized)
        enter_shop(shop)
        note_use(key)
        g.api_key = key


def caller_if_any() -> User | None:
    user: User | None = g.get("api_user")
    return user


def caller() -> User:
    user: User = g.api_user
    return user


def caller_reviews() -> bool:
    """Only through our own sign-in: a Firebase token has not passed its checks for staff."""
    return bool(g.get("api_staff"))


def calling_key() -> ApiKey:
    key: ApiKey = g.api_key
    return key


def _secret() -> str:
    sent = request.headers.get("Authorization", "").strip()
    scheme, _space, rest = sent.partition(" ")
    return rest.strip() if scheme.lower() == "bearer" else sent


def _named_shop() -> Shop | None:
    if shop := addressed_shop():
        return shop
    slug = request.headers.get(SHOP_HEADER, "").strip().lower()
    if SLUG_KEY not in request.environ:
        if not slug:
            return None
        if slug.isprintable() and (shop := shop_with_slug(slug)):
            return shop
    raise ApiError(404, "Shop not found")


def _implied_shop(token: str) -> Shop | None:
    if shop_id := shop_id_of_token(token):
        return find_shop(Shop.id == shop_id)
    shops = find_shops()
    return shops[0] if len(shops) == 1 else None


def _firebase_user(token: str) -> User | None:
    if not (project := current_shop().firebase_project):
        return None
    try:
        identity = verify_id_token(token, project)
    except KeysUnavailable:
        raise ApiError(503, "Firebase tokens cannot be checked just now. Try again.") from None
    return account_for(identity) if identity else None
