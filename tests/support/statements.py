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


def plans(work):
    """The steps of each query that `work` makes, as SQLite plans them."""
    seen = {}

    def note(_connection, _cursor, statement, parameters, *_rest):
        seen[statement] = parameters

    event.listen(db.engine, "before_cursor_execute", note)
    try:
        work()
    finally:
        event.remove(db.engine, "before_cursor_execute", note)
    run = db.session.connection().exec_driver_sql
    return [[row[3] for row in run(f"EXPLAIN QUERY PLAN {sql}", seen[sql])] for sql in seen]
