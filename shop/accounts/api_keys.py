"""Keys for a merchant's own servers. Only a digest is stored, so a key is shown once."""

from datetime import datetime, timedelta

from sqlalchemy import String, select
from sqlalchemy.orm import Mapped, mapped_column

from shop.audit import log as audit
from shop.core import clock
from shop.core.columns import CreatedAt, Uid
from shop.core.db import db
from shop.core.ids import new_token, secret_digest
from shop.core.scope import ALL_SHOPS, ShopRecord
from shop.core.transactions import transaction

_USE_NOTED_EVERY = timedelta(hours=1)


class ApiKey(ShopRecord):
    __tablename__ = "api_keys"

    uid: Mapped[Uid]
    name: Mapped[str]
    digest: Mapped[str] = mapped_column(String(64), unique=True)
    # The last characters, to tell keys apart by.
    ending: Mapped[str]
    created_at: Mapped[CreatedAt]
    used_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]


@transaction()
def create_key(name: str, *, by: audit.Actor | None, secret: str = "") -> str:
    secret = secret or f"tsk_{new_token()}"
    db.session.add(ApiKey(name=name, digest=secret_digest(secret), ending=secret[-4:]))
    audit.record("api_key.created", name, by=by)
    return secret


@transaction()
def revoke_key(key: ApiKey, *, by: audit.Actor) -> None:
    if key.revoked_at is None:
        key.revoked_at = clock.now()
        audit.record("api_key.revoked", key.name, by=by)


def find_key(secret: str) -> ApiKey | None:
    """In any shop: a key implies its own."""
    live = select(ApiKey).where(ApiKey.digest == secret_digest(secret), ApiKey.revoked_at.is_(None))
    return db.session.scalars(live, execution_options=ALL_SHOPS).first()


def note_use(key: ApiKey) -> None:
    if key.used_at is None or clock.now() - key.used_at > _USE_NOTED_EVERY:
        with transaction(books=False):
            key.used_at = clock.now()
