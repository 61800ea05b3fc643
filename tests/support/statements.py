from contextlib import contextmanager

from sqlalchemy import event

from shop.core.db import db


@contextmanager
def statements():
    """Every SQL statement, other than those that begin or end a transaction."""
    seen, engine = [], db.engine

    def note(_connection, _cursor, statement, *_rest):
        if not statement.startswith("BEGIN"):
            seen.append(statement)

    event.listen(engine, "before_cursor_execute", note)
    try:
        yield seen
    finally:
        event.remove(engine, "before_cursor_execute", note)
