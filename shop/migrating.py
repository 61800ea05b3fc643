"""Brings the database up to date with the tables."""

from collections.abc import Iterator
from contextlib import contextmanager

import flask_migrate
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from flask import current_app
from sqlalchemy import Connection, exc

from shop.catalog.search.indexing import index_what_is_missing
from shop.core import clock
from shop.core.db import db, is_sqlite
from shop.core.errors import SetupError
from shop.core.paths import MIGRATIONS
from shop.core.settings import settings
from shop.core.sqlite_hints import write_hints
from shop.operations.copying import snapshot_to


def migrate() -> None:
    _upgrade_tables()
    index_what_is_missing()


def _upgrade_tables() -> None:
    flask_migrate.Migrate(current_app, db, directory=str(MIGRATIONS))
    scripts = ScriptDirectory(str(MIGRATIONS))
    with _connection() as connection:
        current = MigrationContext.configure(connection).get_current_revision()
    if current == scripts.get_current_head():
        return
    if current and current not in {script.revision for script in scripts.walk_revisions()}:
        raise SetupError("This database was written by a newer Tillside. Upgrade Tillside first.")
    if current and is_sqlite():
        folder = settings().data_dir / "backups"
        folder.mkdir(exist_ok=True)
        snapshot_to(folder / f"before-upgrade-{current}-{clock.now():%Y%m%d-%H%M%S-%f}.sqlite3")
    flask_migrate.upgrade(str(MIGRATIONS))
    if is_sqlite():
        with _connection() as connection:
            write_hints(connection)
        db.engine.dispose()


@contextmanager
def _connection() -> Iterator[Connection]:
    try:
        with db.engine.connect() as connection:
            yield connection
    except exc.DBAPIError as error:
        reason = str(error.orig).splitlines()[0]
        raise SetupError(f"DATABASE_URL: cannot open the database: {reason}") from None
