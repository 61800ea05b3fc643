"""A database's rows, kept so that they can be put back."""

import sqlite3
from contextlib import closing

from sqlalchemy import text

from shop.core.db import db, is_sqlite


class Snapshot:
    """Of the current application's database."""

    def __init__(self):
        if is_sqlite():
            self._copy = sqlite3.connect(":memory:")
            with closing(db.engine.raw_connection()) as connection:
                connection.driver_connection.backup(self._copy)
            return
        with db.engine.begin() as connection:
            connection.execute(text("CREATE SCHEMA snapshot"))
            for table in db.metadata.tables:
                connection.execute(text(f"CREATE TABLE snapshot.{table} AS TABLE {table}"))

    def put_back(self):
        if is_sqlite():
            with closing(db.engine.raw_connection()) as connection:
                self._copy.backup(connection.driver_connection)
            return
        refill = (
            f"DELETE FROM {t}; INSERT INTO {t} TABLE snapshot.{t};" for t in db.metadata.tables
        )
        with db.engine.begin() as connection:
            connection.execute(
                text("SET LOCAL session_replication_role = replica; " + " ".join(refill))
            )
