"""Ending sessions on the server, so that a copy of the cookie is worth nothing."""

from sqlalchemy import String, bindparam, exists, select
from sqlalchemy.orm import Mapped, mapped_column

from shop.accounts.models import User
from shop.audit import log as audit
from shop.core.columns import CreatedAt
from shop.core.db import Base, db, upsert
from shop.core.ids import new_uid, secret_digest
from shop.core.scope import prepared
from shop.core.transactions import transaction


class EndedSession(Base):
    """Never pruned: a cookie is signed afresh whenever it changes, so a copy need not expire."""

    __tablename__ = "ended_sessions"

    digest: Mapped[str] = mapped_column(String(64), primary_key=True)
    ended_at: Mapped[CreatedAt]


_STILL_SIGNED_IN = prepared(
    select(User).where(
        User.uid == bindparam("uid"),
        User.stamp == bindparam("stamp"),
        ~exists().where(EndedSession.digest == bindparam("digest")),
    )
)


def user_still_signed_in(session_id: str, browser: str) -> User | None:
    """`session_id` is the same in all of an account's cookies. `browser` tells them apart."""
    uid, _colon, stamp = session_id.partition(":")
    wanted = {"uid": uid, "stamp": stamp, "digest": session_digest(session_id, browser)}
    return db.session.scalars(_STILL_SIGNED_IN, wanted).first()


def sign_out(session_id: str, browser: str) -> None:
    ended = upsert(EndedSession).values(digest=session_digest(session_id, browser))
    with transaction(books=False):
        db.session.execute(ended.on_conflict_do_nothing())


@transaction()
def sign_out_everywhere(user: User, *, by: User) -> None:
    """Ends every session, app token and mailed link of the account."""
    user.stamp = new_uid()
    audit.record("account.signed_out_everywhere", user.label, by=by)


def session_digest(session_id: str, browser: str) -> str:
    return secret_digest(f"{session_id} {browser}")
