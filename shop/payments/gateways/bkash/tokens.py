"""One bKash token for all of a shop's processes: a third request in an hour blocks the account."""

from collections.abc import Callable
from datetime import datetime, timedelta
from time import monotonic, sleep

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from shop.core import clock
from shop.core.db import db
from shop.core.scope import ShopRecord, first
from shop.core.sealed import seal, unseal
from shop.core.settings import settings
from shop.core.transactions import transaction
from shop.payments.gateways.interface import GatewayDown

_MARGIN = timedelta(minutes=5)
_WINDOW = timedelta(hours=1)
_PAUSE_SECONDS = 0.1


class BkashToken(ShopRecord):
    __tablename__ = "bkash_tokens"
    __table_args__ = (UniqueConstraint("shop_id", "keys_digest"),)

    keys_digest: Mapped[str]
    sealed_token: Mapped[str] = mapped_column(default="")
    good_until: Mapped[datetime | None]
    # One process asks for a token, and the others wait for it.
    asking_until: Mapped[datetime | None]
    granted_at: Mapped[datetime | None]
    granted_before_at: Mapped[datetime | None]

    def usable(self, rejected: str) -> str | None:
        fresh = self.good_until and self.good_until > clock.now()
        return token if fresh and (token := unseal(self.sealed_token)) != rejected else None


def shared_token(digest: str, grant: Callable[[], tuple[str, int]], *, rejected: str = "") -> str:
    """`grant` gives a new token and its life in seconds."""
    known = first(BkashToken, BkashToken.keys_digest == digest)
    if known and (token := known.usable(rejected)):
        return token
    deadline = monotonic() + settings().slow_gateway_seconds
    while monotonic() < deadline:
        with transaction():
            stored = _stored(digest)
            if token := stored.usable(rejected):
                return token
            my_turn = _take_turn(stored)
        if my_turn:
            return _renew(stored, grant)
        sleep(_PAUSE_SECONDS)
    raise GatewayDown("Another process is waiting for bKash's token.", may_have_acted=False)


def _stored(digest: str) -> BkashToken:
    if (stored := first(BkashToken, BkashToken.keys_digest == digest)) is None:
        stored = BkashToken(keys_digest=digest)
        db.session.add(stored)
    return stored


def _take_turn(stored: BkashToken) -> bool:
    now = clock.now()
    if stored.asking_until and stored.asking_until > now:
        return False
    if stored.granted_before_at and stored.granted_before_at > now - _WINDOW:
        raise GatewayDown("bKash allows two tokens an hour.", may_have_acted=False)
    stored.asking_until = now + timedelta(seconds=2 * settings().slow_gateway_seconds)
    # bKash counts a request whether or not its answer arrives.
    stored.granted_before_at, stored.granted_at = stored.granted_at, now
    return True


def _renew(stored: BkashToken, grant: Callable[[], tuple[str, int]]) -> str:
    try:
        token, seconds = grant()
    except GatewayDown as error:
        with transaction():
            stored.asking_until = None
        # Whatever the token was wanted for has not been sent.
        error.may_have_acted = False
        raise
    with transaction():
        stored.sealed_token, stored.asking_until = seal(token), None
        stored.good_until = clock.now() + timedelta(seconds=seconds) - _MARGIN
    return token
