"""Changes to stored rows wait in temporary tables, which are filled without the shop's lock.

Under the lock the database then copies them across, in one statement for each set of columns.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Column, Integer, MetaData, Table, case, select
from sqlalchemy.schema import CreateTable, DropTable

from shop.catalog.models import Cell
from shop.core.db import db, is_sqlite
from shop.core.postgres import set_autocommit
from shop.core.scope import ShopRecord
from shop.core.turns import parts_of
from shop.imports.products.stored import Values

_AT_ONCE = 5000
_CACHE_KILOBYTES = 200_000


class ChangedRows:
    """The tables last only as long as the session keeps its connection: until the next commit."""

    def __init__(self, model: type[ShopRecord], rows: Iterable[Values]) -> None:
        """Each row has its `id`. A `stock` counts what orders had taken too."""
        self._table = db.metadata.tables[model.__tablename__]
        alike = defaultdict(list)
        for row in rows:
            alike[frozenset(row)].append(row)
        self._waiting = [self._hold(*numbered) for numbered in enumerate(alike.values())]

    def write(self, *, besides: Collection[Cell]) -> None:
        table, run = self._table, db.session.connection().execute
        spared = defaultdict(list)
        for table_name, row_id, column in besides:
            if table_name == table.name:
                spared[column].append(row_id)
        for waiting in self._waiting:
            names = [name for name in waiting.c.keys() if name != "id"]  # noqa: SIM118
            for name in names:
                self._spare(waiting, name, spared[name])
            values: dict[str, Any] = {name: waiting.c[name] for name in names}
            if "stock" in values:
                # What has been sold since the plan was made comes off the file's count.
                left = waiting.c.stock - table.c.stock_taken
                values["stock"] = case((left < 0, 0), else_=left)
            with _a_large_cache():
                run(table.update().where(table.c.id == waiting.c.id).values(values))
            run(DropTable(waiting))

    def _hold(self, number: int, rows: Sequence[Values]) -> Table:
        waiting = Table(
            f"changed_{self._table.name}_{number}",
            MetaData(),
            Column("id", Integer, primary_key=True, autoincrement=False),
            *(Column(name, self._table.c[name].type) for name in rows[0] if name != "id"),
            prefixes=["TEMPORARY"],
        )
        connection = db.session.connection()
        set_autocommit(connection, on=False)
        # Without a savepoint, SQLite would commit each row by itself.
        with connection.begin_nested():
            connection.execute(DropTable(waiting, if_exists=True))
            connection.execute(CreateTable(waiting))
            for some in parts_of(sorted(rows, key=lambda row: row["id"]), _AT_ONCE):
                connection.execute(waiting.insert(), some)
        return waiting

    def _spare(self, waiting: Table, name: str, ids: Sequence[int]) -> None:
        """Those cells get the value that they have."""
        stored = self._table.c
        now = stored.stock + stored.stock_taken if name == "stock" else stored[name]
        own = select(now).where(stored.id == waiting.c.id).scalar_subquery()
        for some in parts_of(ids, _AT_ONCE):
            keeping = waiting.update().where(waiting.c.id.in_(some)).values({name: own})
            db.session.connection().execute(keeping)


@contextmanager
def _a_large_cache() -> Iterator[None]:
    """With its usual 2 MB, SQLite would write the same index pages out again and again."""
    if not is_sqlite():
        yield
        return
    run = db.session.connection().exec_driver_sql
    usual = run("PRAGMA cache_size").scalar_one()
    run(f"PRAGMA cache_size = -{_CACHE_KILOBYTES}")
    try:
        yield
    finally:
        run(f"PRAGMA cache_size = {usual}")
