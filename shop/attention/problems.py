"""Whatever has gone wrong stays before staff until its cause ends or they dismiss it."""

from datetime import datetime

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from shop.accounts.roles import Permission
from shop.audit import log as audit
from shop.core import clock
from shop.core.columns import CreatedAt, Uid
from shop.core.db import db
from shop.core.scope import ShopRecord, every, first
from shop.core.transactions import transaction


class Problem(ShopRecord):
    __tablename__ = "problems"
    __table_args__ = (UniqueConstraint("shop_id", "key"),)

    uid: Mapped[Uid]
    # Names the cause, so that reporting it again adds nothing.
    key: Mapped[str]
    text: Mapped[str]
    # The page of the shop at which it is dealt with.
    path: Mapped[str]
    needs: Mapped[Permission] = mapped_column(default=Permission.MANAGE_ORDERS)
    raised_at: Mapped[CreatedAt]
    dismissed_at: Mapped[datetime | None]


def report_problem(
    key: str, text: str, *, path: str, needs: Permission = Permission.MANAGE_ORDERS
) -> None:
    """A known cause in new words counts as new. In the same words it takes no lock."""
    if first(Problem, Problem.key == key, Problem.text == text):
        return
    with transaction():
        problem = first(Problem, Problem.key == key) or Problem(key=key)
        problem.text, problem.path, problem.needs = text, path, needs
        problem.raised_at, problem.dismissed_at = clock.now(), None
        db.session.add(problem)


def clear_problem(key: str) -> None:
    """Its cause has ended. If that comes back, staff hear of it afresh."""
    if first(Problem, Problem.key == key):
        with transaction():
            for problem in every(Problem, Problem.key == key):
                db.session.delete(problem)


@transaction()
def dismiss_problem(problem: Problem, *, by: audit.Actor) -> None:
    if problem.dismissed_at is None:
        problem.dismissed_at = clock.now()
        audit.record("problem.dismissed", problem.key, by=by)


def open_problems() -> list[Problem]:
    return every(Problem, Problem.dismissed_at.is_(None))
