"""Limits on how often. They are counted in the database, so they hold while Redis is down."""

import hashlib
from dataclasses import dataclass
from datetime import datetime, timedelta

from flask_babel import ngettext
from sqlalchemy import String, bindparam, case, select, update
from sqlalchemy.orm import Mapped, mapped_column

from shop.core import clock
from shop.core.db import Base, db, upsert
from shop.core.errors import TooManyAttempts
from shop.core.scope import ALL_SHOPS, scoped_shop_id
from shop.core.settings import settings
from shop.core.transactions import transaction


class Attempts(Base):
    __tablename__ = "attempts"

    key: Mapped[str] = mapped_column(String(64), primary_key=True)
    count: Mapped[int]
    resets_at: Mapped[datetime] = mapped_column(index=True)


_COUNTED = (
    select(Attempts.count, Attempts.resets_at)
    .where(Attempts.key == bindparam("key"))
    .execution_options(**ALL_SHOPS)
)


@dataclass(frozen=True)
class RateLimit:
    name: str
    allowed: int
    window: timedelta

    def spend(self, who: str) -> None:
        """Count an attempt before making it, so that parallel guesses cannot slip past."""
        count, resets_at = self.count(who)
        if count > self.allowed:
            raise _refusal(resets_at)

    def allows(self, who: str) -> bool:
        """Count an attempt that is left out in silence when it is one too many."""
        return self.count(who)[0] <= self.allowed

    def count(self, who: str) -> tuple[int, datetime]:
        """Add one. Returns the number in this window, and when the window ends."""
        now = clock.now()
        if not settings().rate_limits:
            return 0, now
        lapsed = Attempts.resets_at <= now
        fresh = upsert(Attempts).values(key=self._key(who), count=1, resets_at=now + self.window)
        counted = fresh.on_conflict_do_update(
            index_elements=["key"],
            set_={
                "count": case((lapsed, 1), else_=Attempts.count + 1),
                "resets_at": case((lapsed, fresh.excluded.resets_at), else_=Attempts.resets_at),
            },
        ).returning(Attempts.count, Attempts.resets_at)
        with transaction(books=False):
            count, resets_at = db.session.execute(counted).one()
        return count, resets_at

    def refund(self, who: str) -> None:
        """The attempt succeeded, so it was no guess."""
        if settings().rate_limits:
            spent = update(Attempts).where(Attempts.key == self._key(who), Attempts.count > 0)
            with transaction(books=False):
                db.session.execute(spent.values(count=Attempts.count - 1))

    def check(self, who: str) -> None:
        """Refuse when the limit is used up, without counting this attempt."""
        if not settings().rate_limits:
            return
        row = db.session.execute(_COUNTED, {"key": self._key(who)}).first()
        if row and row[0] >= self.allowed and row[1] > clock.now():
            raise _refusal(row[1])

    def _key(self, who: str) -> str:
        return hashlib.sha256(f"{scoped_shop_id()}:{self.name}:{who}".encode()).hexdigest()


def seconds_until(resets_at: datetime) -> int:
    return int((resets_at - clock.now()).total_seconds()) + 1


def _refusal(resets_at: datetime) -> TooManyAttempts:
    seconds = seconds_until(resets_at)
    message = ngettext(
        "Too many attempts. Try again in %(num)d minute.",
        "Too many attempts. Try again in %(num)d minutes.",
        -(-seconds // 60),
    )
    return TooManyAttempts(message, retry_after=seconds)
