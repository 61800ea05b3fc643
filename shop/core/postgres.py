"""Connections to PostgreSQL: behind a pooler, and after the server has gone away."""

import selectors
from time import monotonic
from typing import Any

import sqlalchemy as sa
from sqlalchemy.pool import ConnectionPoolEntry

# A connection that has rested for longer may have been dropped without a word.
_TRUSTED_SECONDS = 1


def _is_postgres(connection: Any) -> bool:
    return hasattr(connection, "prepare_threshold")


@sa.event.listens_for(sa.Engine, "connect")
def _suit_a_pooler(connection: Any, _entry: object) -> None:
    """A pooler such as PgBouncer names a process of its own, and loses prepared statements."""
    if _is_postgres(connection):
        (process,) = connection.execute("SELECT pg_backend_pid()").fetchone()
        connection.rollback()
        if process != connection.info.backend_pid:
            connection.prepare_threshold = None


@sa.event.listens_for(sa.Engine, "checkin")
def _note_rest(connection: Any, entry: ConnectionPoolEntry) -> None:
    if _is_postgres(connection):
        entry.info["resting_since"] = monotonic()


@sa.event.listens_for(sa.Engine, "checkout")
def _make_sure_it_is_alive(connection: Any, entry: ConnectionPoolEntry, _proxy: object) -> None:
    """As `pool_pre_ping`, without its round trip in every request of a busy shop."""
    if not _is_postgres(connection):
        return
    rested = monotonic() - entry.info.get("resting_since", monotonic())
    try:
        if rested > _TRUSTED_SECONDS or _has_last_words(connection):
            connection.autocommit = True
            connection.execute(";", prepare=False)
        connection.autocommit = False
    except connection.OperationalError as error:
        raise sa.exc.InvalidatePoolError from error


def _has_last_words(connection: Any) -> bool:
    with selectors.PollSelector() as socket:
        socket.register(connection.fileno(), selectors.EVENT_READ)
        return bool(socket.select(0))


def set_autocommit(through: sa.Connection, *, on: bool) -> None:
    """Until the connection goes back to the pool."""
    connection: Any = through.connection.driver_connection
    if _is_postgres(connection) and connection.autocommit is not on:
        connection.autocommit = on
