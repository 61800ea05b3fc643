"""Fixed statistics for SQLite's query planner.

Without any, it takes an index on the shop for a narrow one, and reads all of a shop's rows to find
one order's. Measured statistics would go stale as a shop grows, so these describe a large one.
"""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import Boolean, ColumnElement, Connection, Enum, Inspector, Table, inspect
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from shop.core.db import db

_ROWS = 1_000_000
_ROWS_PER_VALUE = 10
# Besides flags and enumerations, these have only a handful of values.
_FEW_VALUES = ("provider", "rail", "plan_id", "kitchen_id", "category_id")


def seldom(condition: ColumnElement[bool]) -> ColumnElement[bool]:
    """By these statistics, a few statuses cover most rows. This says that they do not."""
    return _Seldom(condition)


class _Seldom(FunctionElement[bool]):
    inherit_cache = True


@compiles(_Seldom)
def _write_seldom(element: _Seldom, compiler: SQLCompiler, **options: Any) -> str:
    condition = compiler.process(element.clauses, **options)
    return f"likelihood({condition}, 0.01)" if compiler.dialect.name == "sqlite" else condition


def write_hints(connection: Connection) -> None:
    """Connections that open afterwards use them."""
    run, inspector = connection.exec_driver_sql, inspect(connection)
    hints = [hint for table in db.metadata.tables.values() for hint in _of(table, inspector)]
    run("BEGIN IMMEDIATE")
    # Makes the table for statistics, without measuring anything.
    run("ANALYZE sqlite_master")
    run("DELETE FROM sqlite_stat1")
    run("INSERT INTO sqlite_stat1 VALUES (?, ?, ?)", hints)
    connection.commit()


def _of(table: Table, inspector: Inspector) -> Iterator[tuple[str, str | None, str]]:
    yield table.name, None, str(_ROWS)
    if not inspector.has_table(table.name):
        return
    for index in inspector.get_indexes(table.name, include_auto_indexes=True):
        matching = [_ROWS]
        for name in index["column_names"]:
            column, rows = table.c.get(name or ""), matching[-1]
            if name in _FEW_VALUES or (
                column is not None and isinstance(column.type, Enum | Boolean)
            ):
                rows = max(1, rows // 4)
            elif name != "shop_id":
                rows = min(rows, _ROWS_PER_VALUE)
            matching.append(rows)
        if index["unique"]:
            matching[-1] = 1
        yield table.name, index["name"], " ".join(map(str, matching))
