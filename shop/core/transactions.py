"""One use case, one commit, one writer per shop.

Every write to a shop's books takes the shop's write lock first: `BEGIN IMMEDIATE` on SQLite, an
advisory lock on PostgreSQL. A use case can therefore read, decide and write as if it were alone,
and with a single lock there is no order to get wrong. Constraints back that up.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import ParamSpec, TypeVar

from flask import has_request_context
from sqlalchemy import Connection, event, func, select
from sqlalchemy.orm import ORMExecuteState, Session
from sqlalchemy.orm.exc import StaleDataError

from shop.core.db import db, is_sqlite
from shop.core.postgres import set_autocommit
from shop.core.scope import shop_id_if_any
from shop.core.write_queue import waiting_to_write

Params = ParamSpec("Params")
Result = TypeVar("Result")

_AFTER_COMMIT = "after_commit"
_LOCK_SPACE = 0x7111
_STALE_RETRIES = 20


@contextmanager
def transaction(*, books: bool = True, durable: bool = True) -> Iterator[None]:
    """Commit on success, roll back on any error. Nested uses join the outermost one.

    Pass `books=False` for a write that guards itself, such as a cart with its version number.
    Pass `durable=False` too where a power cut may lose the write: SQLite then skips the disk sync.
    """
    session = db.session()
    if _AFTER_COMMIT in session.info:
        yield
        return
    callbacks: list[Callable[[], None]] = []
    session.info[_AFTER_COMMIT] = callbacks
    try:
        if is_sqlite():
            _sync_on_commit(session, durable=durable)
        else:
            set_autocommit(session.connection(), on=False)
        begin_writing(session, books=books)
        if books:
            # Whatever was read before the lock may have changed since.
            session.expire_all()
        yield
        session.commit()
    except BaseException:
        session.rollback()
        raise
    finally:
        del session.info[_AFTER_COMMIT]
    for callback in callbacks:
        callback()


@contextmanager
def rehearsal() -> Iterator[None]:
    """Run a use case to see what it does, and keep none of it."""
    assert not in_transaction()
    with suppress(_Rehearsed), transaction():
        yield
        raise _Rehearsed


class _Rehearsed(Exception):
    pass


def begin_writing(session: Session, *, books: bool) -> None:
    if is_sqlite():
        with waiting_to_write():
            session.connection().exec_driver_sql("BEGIN IMMEDIATE")
    elif books:
        session.execute(select(func.pg_advisory_xact_lock(_LOCK_SPACE, shop_id_if_any() or 0)))


def _sync_on_commit(session: Session, *, durable: bool) -> None:
    connection = session.connection().connection
    if connection.info.get("durable", True) is not durable:
        connection.cursor().execute(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
        connection.info["durable"] = durable


def in_transaction() -> bool:
    return _AFTER_COMMIT in db.session.info


def after_commit(callback: Callable[[], None]) -> None:
    db.session.info[_AFTER_COMMIT].append(callback)


def callbacks_waiting() -> int:
    return len(db.session.info[_AFTER_COMMIT])


def retry_when_stale(work: Callable[Params, Result]) -> Callable[Params, Result]:
    """Run `work` again when another request changed a versioned row under it."""

    @wraps(work)
    def retrying(*args: Params.args, **kwargs: Params.kwargs) -> Result:
        for _attempt in range(0 if in_transaction() else _STALE_RETRIES):
            try:
                return work(*args, **kwargs)
            except StaleDataError:
                continue
        return work(*args, **kwargs)

    return retrying


@event.listens_for(Session, "after_begin")
def _read_without_a_transaction(session: Session, _began: object, connection: Connection) -> None:
    """As on SQLite. A rollback after each request makes PostgreSQL forget its prepared plans."""
    if _AFTER_COMMIT not in session.info and has_request_context():
        set_autocommit(connection, on=True)


def _require_transaction(session: Session) -> None:
    if _AFTER_COMMIT not in session.info:
        raise RuntimeError("writes belong inside `transaction()`")


@event.listens_for(Session, "before_flush")
def _guard_flush(session: Session, _context: object, _instances: object) -> None:
    _require_transaction(session)


@event.listens_for(Session, "do_orm_execute")
def _guard_statement(state: ORMExecuteState) -> None:
    if state.is_insert or state.is_update or state.is_delete:
        _require_transaction(state.session)
