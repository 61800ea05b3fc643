"""Checking a shop's books each night, and keeping the result for its owner."""

from datetime import datetime, time, timedelta

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from shop.accounts.roles import Permission
from shop.attention.problems import clear_problem, report_problem
from shop.core import clock
from shop.core.columns import Document
from shop.core.db import db
from shop.core.scope import ShopRecord, first
from shop.core.transactions import transaction
from shop.operations.book_checks import differences
from shop.operations.book_checks.statements import Difference
from shop.shops.current import current_shop

NIGHT = time(3)
PROBLEM = "books"
# A worker that has not finished by then has died, and another takes over.
_PATIENCE = timedelta(hours=1)


class LastCheck(ShopRecord):
    __tablename__ = "last_book_checks"
    __table_args__ = (UniqueConstraint("shop_id"),)

    # When a worker last took the nightly check on.
    taken_at: Mapped[datetime | None]
    checked_at: Mapped[datetime | None]
    found: Mapped[tuple[Difference, ...]] = mapped_column(
        Document(tuple[Difference, ...]), default=()
    )


def check_books_nightly() -> None:
    """However many nights were missed, one check makes up for them."""
    if not _is_due():
        return
    with transaction():
        if not _is_due():
            return
        _last_check().taken_at = clock.now()
    check_books()


def check_books() -> None:
    """Reads without the shop's lock, so that sales go on."""
    began, found = clock.now(), tuple(differences())
    with transaction():
        last = _last_check()
        if last.checked_at and last.checked_at > began:
            return
        # A new difference is news, even to an owner who dismissed the others.
        if not found or set(found) - set(last.found or ()):
            clear_problem(PROBLEM)
        last.checked_at, last.found = began, found
        if found:
            text = "Your books do not add up. See what differs."
            report_problem(PROBLEM, text, path="/admin/books", needs=Permission.MANAGE_SHOP)


def _last_check() -> LastCheck:
    last = first(LastCheck) or LastCheck()
    db.session.add(last)
    return last


def _is_due() -> bool:
    if (last := first(LastCheck)) is None:
        return True
    shop, now = current_shop(), clock.now()
    nights = (clock.instant(shop.today - timedelta(days=ago), NIGHT, shop.zone) for ago in (0, 1))
    night = next(each for each in nights if each <= now)
    done = last.checked_at is not None and last.checked_at >= night
    return not done and (last.taken_at is None or last.taken_at <= now - _PATIENCE)
