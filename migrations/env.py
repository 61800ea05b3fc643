"""Runs the migrations in one transaction, one process at a time."""

from alembic import context
from sqlalchemy import TypeDecorator

from shop.core.db import db, is_sqlite

MIGRATION_LOCK = 0x71115


def render_item(kind, item, _autogen):
    """Migrations name plain types, so that they outlive changes to the project's own."""
    if kind == "type" and isinstance(item, TypeDecorator):
        return f"sa.{item.impl_instance!r}"
    return False


with db.engine.connect() as connection:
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
    context.run_migrations()
    if is_sqlite() and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise RuntimeError("the migration would break a foreign key")
    connection.commit()
    # This connection has foreign keys off, so it must not go back to the pool.
    connection.invalidate()
