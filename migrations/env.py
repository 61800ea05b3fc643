"""Runs the migrations in one transaction, one process at a time."""

from contextlib import contextmanager, nullcontext

from alembic import context
from sqlalchemy import Table, TypeDecorator, event

from shop.core.db import db, is_sqlite

MIGRATION_LOCK = 0x71115


def render_item(kind, item, _autogen):
    """Migrations name plain types, so that they outlive changes to the project's own."""
    if kind == "type" and isinstance(item, TypeDecorator):
        return f"sa.{item.impl_instance!r}"
    return False


@contextmanager
def ids_never_reused(connection):
    """Alembic's copy of a SQLite table would lose AUTOINCREMENT, and the highest id given."""
    run = connection.exec_driver_sql
    found = run("SELECT name FROM sqlite_master WHERE sql LIKE '%AUTOINCREMENT%'").scalars()
    copies = {f"_alembic_tmp_{name}" for name in found}
    highest = run("SELECT seq, name FROM sqlite_sequence").all() if copies else []

    def keep(table, *_details, **_more):
        if table.name in copies:
            table.dialect_options["sqlite"]["autoincrement"] = True

    event.listen(Table, "before_create", keep)
    try:
        yield
    finally:
        event.remove(Table, "before_create", keep)
    for row in highest:
        run("UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = ?", tuple(row))


with db.engine.connect() as connection:
    # On SQLite it gets foreign keys off, so it must not go back to the pool, even after a failure.
    connection.detach()
    if is_sqlite():
        # SQLite alters a table by copying it, which foreign keys would refuse halfway.
        connection.exec_driver_sql("PRAGMA foreign_keys=OFF")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({MIGRATION_LOCK})")
    context.configure(
        connection=connection,
        target_metadata=db.metadata,
        render_as_batch=True,
        render_item=render_item,
    )
    with ids_never_reused(connection) if is_sqlite() else nullcontext():
        context.run_migrations()
    if is_sqlite() and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise RuntimeError("the migration would break a foreign key")
    connection.commit()
