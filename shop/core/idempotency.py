"""Remembers the answer to a request, so that a repeat gets it without the work being redone.

The key is taken in a transaction of its own, because the work may call a gateway. A key whose
work died half way is never run again: the work may have been committed.
"""

import hmac
from dataclasses import dataclass
from datetime import timedelta
from time import monotonic, sleep

from sqlalchemy import Index, String, UniqueConstraint, delete, select, update
from sqlalchemy.orm import Mapped, mapped_column

from shop.core import clock
from shop.core.columns import CreatedAt
from shop.core.db import db, upsert
from shop.core.scope import ShopRecord
from shop.core.sealed import seal, unseal
from shop.core.settings import settings
from shop.core.transactions import transaction

KEPT_FOR = timedelta(hours=24)
WAIT_SECONDS = 10.0
_POLL_SECONDS = 0.05


class KeptAnswer(ShopRecord):
    __tablename__ = "idempotency_keys"
    __table_args__ = (UniqueConstraint("shop_id", "key"), Index(None, "shop_id", "created_at"))

    key: Mapped[str] = mapped_column(String(64))
    request: Mapped[str] = mapped_column(String(64))
    # None while the first request is still running.
    status: Mapped[int | None]
    # Encrypted, since an answer can hold a token.
    sealed_body: Mapped[str] = mapped_column(default="")
    created_at: Mapped[CreatedAt]


class OtherRequest(Exception):
    """The key was used for a different request."""


class Unfinished(Exception):
    """The first request with this key has no answer yet."""


@dataclass(frozen=True)
class Ticket:
    key: str
    request: str

    @classmethod
    def of(cls, key: bytes, request: bytes) -> "Ticket":
        """Keyed digests, since a request can hold a password."""
        secret = f"idempotency:{settings().secret_key}".encode()
        return cls(*(hmac.digest(secret, part, "sha256").hex() for part in (key, request)))

    def take(self) -> tuple[int, str] | None:
        """None when the work is the caller's to do. Otherwise the first status and body."""
        deadline = monotonic() + WAIT_SECONDS
        while True:
            kept = select(KeptAnswer.request, KeptAnswer.status, KeptAnswer.sealed_body).where(
                KeptAnswer.key == self.key, KeptAnswer.created_at > clock.now() - KEPT_FOR
            )
            if (row := db.session.execute(kept).first()) is None:
                if self._insert():
                    return None
            elif row.request != self.request:
                raise OtherRequest
            elif row.status is not None:
                return row.status, unseal(row.sealed_body)
            if monotonic() >= deadline:
                raise Unfinished
            sleep(_POLL_SECONDS)

    @transaction(books=False)
    def keep(self, status: int, body: str) -> None:
        mine = update(KeptAnswer).where(KeptAnswer.key == self.key)
        db.session.execute(mine.values(status=status, sealed_body=seal(body)))

    @transaction(books=False)
    def give_back(self) -> None:
        """The request was refused, so it may be sent again."""
        db.session.execute(delete(KeptAnswer).where(KeptAnswer.key == self.key))

    @transaction(books=False)
    def _insert(self) -> bool:
        lapsed = KeptAnswer.created_at <= clock.now() - KEPT_FOR
        db.session.execute(delete(KeptAnswer).where(lapsed))
        new = upsert(KeptAnswer).values(key=self.key, request=self.request)
        inserted = new.on_conflict_do_nothing().returning(KeptAnswer.id)
        return db.session.scalars(inserted).first() is not None


def is_repeat(form_key: str, *deed: object) -> bool:
    """Whether this showing of a form has done this before. Ask inside the deed's transaction."""
    return bool(form_key) and not Ticket.of(repr((form_key, deed)).encode(), b"")._insert()
