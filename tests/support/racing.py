"""Runs several use cases at once, and makes sure that they do overlap."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Barrier, BrokenBarrierError, local

import pytest
from sqlalchemy import event

from shop.core import transactions
from shop.core.db import db
from shop.core.errors import Refusal
from shop.shops.current import current_shop

_WAIT_SECONDS = 0.4
_LOCK = transactions.begin_writing


def race(install, works, *, first_write=("INSERT", "UPDATE", "DELETE")):
    """Each work's result, or its refusal.

    Every thread stops before its first write until the others get that far too. Under the shop's
    lock they cannot, and it goes on alone. Without the lock, all decide on the same stale reads,
    and then wait for each other again before they commit.
    """
    slug, engine = current_shop().slug, db.engine
    start, decided, mine = Barrier(len(works)), Barrier(len(works)), local()
    written, unlocked = Barrier(len(works)), transactions.begin_writing is not _LOCK
    db.session.rollback()

    def before_commit(_connection):
        if unlocked:
            with suppress(BrokenBarrierError):
                written.wait(_WAIT_SECONDS)
            written.abort()

    def before_statement(_connection, _cursor, statement, *_rest):
        if getattr(mine, "racing", False) and statement.startswith(first_write):
            mine.racing = False
            with suppress(BrokenBarrierError):
                decided.wait(_WAIT_SECONDS)

    def run(work):
        with install.shop(slug):
            db.session.rollback()
            start.wait()
            mine.racing = True
            try:
                return work()
            except Refusal as refusal:
                return refusal

    event.listen(engine, "before_cursor_execute", before_statement)
    event.listen(engine, "commit", before_commit)
    try:
        with ThreadPoolExecutor(len(works)) as pool:
            return list(pool.map(run, works))
    finally:
        event.remove(engine, "before_cursor_execute", before_statement)
        event.remove(engine, "commit", before_commit)
        db.session.expire_all()


def refusals(outcomes):
    return [outcome.message for outcome in outcomes if isinstance(outcome, Refusal)]


class Guard:
    """`with guard:` runs a race's checks. With the lock taken out, it demands that they fail."""

    def __init__(self, *, locked):
        self._locked = locked
        self._patch = pytest.MonkeyPatch()

    def __enter__(self):
        if not self._locked:
            self._patch.setattr(transactions, "begin_writing", lambda session, books: None)

    def also_remove(self, target, replacement):
        """For a race that has a second guard besides the lock."""
        if not self._locked:
            self._patch.setattr(target, replacement)

    def __exit__(self, kind, _error, _trace):
        self._patch.undo()
        if self._locked:
            return False
        assert kind is not None, "this race passes without the lock, so it proves nothing"
        return not issubclass(kind, NameError | TypeError | AttributeError)
