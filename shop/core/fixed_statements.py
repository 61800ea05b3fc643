"""A long statement that every page runs, turned into SQL text once with its constants written in.

Binding a hundred constants costs more than the query does, and makes SQLite plan it anew each time.
Only the program's own constants are written in. A named parameter stays a parameter.
"""

from functools import cache
from typing import Any

from sqlalchemy import BindParameter, Result, Select, TextualSelect, column, text

from shop.core.db import db

Query = Select[*tuple[Any, ...]]


def run_fixed(query: Query, **values: object) -> Result[*tuple[Any, ...]]:
    """`query` must be the same object each time, and be scoped already."""
    connection = db.session.connection()
    kind: Any = type(connection.dialect)
    return connection.execute(_as_text(query, kind), values)


@cache
def _as_text(query: Query, kind: Any) -> TextualSelect:
    dialect, named = kind(paramstyle="named"), {}

    class Compiler(dialect.statement_compiler):  # type: ignore[name-defined,misc]
        def visit_bindparam(self, bind: BindParameter[Any], **options: Any) -> Any:
            if bind.callable or bind.required:
                named[bind.key] = bind
                return f":{bind.key}"
            return super().visit_bindparam(bind, **options | {"literal_binds": True})

    sql = text(str(Compiler(dialect, query))).bindparams(*named.values())
    columns = (column(name, each.type) for name, each in query.selected_columns.items())
    return sql.columns(*columns)
