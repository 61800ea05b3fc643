"""Whatever has gone wrong stays before staff until its cause ends or they dismiss it."""

from datetime import datetime

from flask import g
from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from shop.accounts.roles import Permission
from shop.audit import log as audit
from shop.core import clock
from shop.core.columns import CreatedAt, Uid
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import ShopRecord, every, first
from shop.core.transactions import transaction
from shop.shops.counters import next_number

# A flagged order's problem ends on the order's page, where staff see what they are waving away.
OF_AN_ORDER = "order:"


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
    # Grows with every raising, so that alerts know which are news.
    serial: Mapped[int] = mapped_column(default=0, server_default="0")
    # The member of staff who was at work when it came up, and so needs no alert.
    seen_by_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))

    @property
    def can_be_dismissed(self) -> bool:
        return not self.key.startswith(OF_AN_ORDER)


def at_work(staff: audit.Actor) -> None:
    """The rest of this request is their doing."""
    g.staff_at_work = staff.id


def report_problem(
    key: str, text: str, *, path: str, needs: Permission = Permission.MANAGE_ORDERS
) -> None:
    """A known cause in new words counts as new. In the same words it takes no lock."""
    if first(Problem, Problem.key == key, Problem.text == text):
        return
    with transaction():
        serial = next_number("problems")
        problem = first(Problem, Problem.key == key) or Problem(key=key)
        problem.text, problem.path, problem.needs = text, path, needs
        problem.raised_at, problem.dismissed_at = clock.now(), None
        problem.serial, problem.seen_by_id = serial, g.get("staff_at_work")
        db.session.add(problem)


def clear_problem(key: str) -> None:
    """Its cause has ended. If that comes back, staff hear of it afresh."""
    if first(Problem, Problem.key == key):
        with transaction():
            for problem in every(Problem, Problem.key == key):
                db.session.delete(problem)


@transaction()
def dismiss_problem(problem: Problem, *, by: audit.Actor) -> None:
    if not problem.can_be_dismissed:
        raise Refusal("Clear this on the order's own page.")
    if problem.dismissed_at is None:
        problem.dismissed_at = clock.now()
        audit.record("problem.dismissed", problem.key, by=by)


def open_problems() -> list[Problem]:
    return every(Problem, Problem.dismissed_at.is_(None))
