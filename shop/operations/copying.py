"""Copies a whole database, as of one moment, within SQLite or between it and PostgreSQL."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from shop.core.db import db, is_sqlite

_ROWS_AT_ONCE = 2000
_VERSION = sa.Table(
    "alembic_version", sa.MetaData(), sa.Column("version_num", sa.String(32), primary_key=True)
)


def snapshot_to(path: Path) -> None:
    """Write the database to a new SQLite file. Sales go on meanwhile."""
    if is_sqlite():
        with closing(db.engine.raw_connection()) as live, closing(sqlite3.connect(path)) as copy:
            # One step, so one read transaction: in WAL mode that never holds writers up.
            live.driver_connection.backup(copy)  # type: ignore[union-attr]
        return
    file = sa.create_engine(f"sqlite:///{path}", poolclass=sa.NullPool)
    frozen = db.engine.connect().execution_options(isolation_level="REPEATABLE READ")
    with frozen as source, file.begin() as target:
        target.exec_driver_sql("PRAGMA foreign_keys=OFF")
        db.metadata.create_all(target)
        _VERSION.create(target)
        _copy_rows(source, target, [_VERSION, *db.metadata.tables.values()])


def database_bytes() -> int:
    size = (
        "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()"
        if is_sqlite()
        else "SELECT pg_database_size(current_database())"
    )
    with db.engine.connect() as connection:
        return int(connection.exec_driver_sql(size).scalar_one())


def load_from(path: Path) -> None:
    """Fill the empty database from a SQLite file. Both are migrated to the same version."""
    file = sa.create_engine(f"sqlite:///{path}", poolclass=sa.NullPool)
    # Ends the caller's read: PostgreSQL would wait for it before altering a table.
    db.session.commit()
    with file.connect() as source, db.engine.begin() as target:
        if is_sqlite():
            target.exec_driver_sql("BEGIN IMMEDIATE")
        with _foreign_keys_deferred(target):
            for table in (tables := list(db.metadata.tables.values())):
                target.execute(table.delete())
            _copy_rows(source, target, tables)
        if not is_sqlite():
            _advance_sequences(target)


@contextmanager
def _foreign_keys_deferred(target: sa.Connection) -> Iterator[None]:
    """A row may point at a later one, and two tables at each other, so no order of rows is safe."""
    run = target.exec_driver_sql
    if is_sqlite():
        run("PRAGMA defer_foreign_keys=ON")
        yield
        return
    alterations = run(
        "SELECT 'ALTER TABLE ' || conrelid::regclass"
        " || ' ALTER CONSTRAINT ' || quote_ident(conname)"
        " FROM pg_constraint WHERE contype = 'f' AND NOT condeferrable"
        " AND connamespace = current_schema()::regnamespace"
    ).all()
    for (alter,) in alterations:
        run(f"{alter} DEFERRABLE")
    run("SET CONSTRAINTS ALL DEFERRED")
    yield
    run("SET CONSTRAINTS ALL IMMEDIATE")
    for (alter,) in alterations:
        run(f"{alter} NOT DEFERRABLE")


def _copy_rows(source: sa.Connection, target: sa.Connection, tables: list[sa.Table]) -> None:
    for table in tables:
        plain = sa.table(table.name, *(sa.column(c.name, _stored_type(c.type)) for c in table.c))
        in_order = sa.select(plain).order_by(*(plain.c[key.name] for key in table.primary_key))
        rows = source.execute(in_order.execution_options(yield_per=_ROWS_AT_ONCE))
        for batch in rows.mappings().partitions():
            target.execute(plain.insert(), [dict(row) for row in batch])


def _stored_type(kind: sa.types.TypeEngine[object]) -> sa.types.TypeEngine:  # type: ignore[type-arg]
    """Values travel as they are stored, without being parsed into the project's own types."""
    if isinstance(kind, sa.JSON):
        return sa.JSON(none_as_null=True)
    return kind.impl_instance if isinstance(kind, sa.TypeDecorator) else kind


def _advance_sequences(target: sa.Connection) -> None:
    for table in db.metadata.tables.values():
        if (column := table.autoincrement_column) is not None:
            sequence = sa.func.pg_get_serial_sequence(table.name, column.name)
            following = sa.func.coalesce(sa.func.max(column), 0) + 1
            target.execute(sa.select(sa.func.setval(sequence, following, False)))
