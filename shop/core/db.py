"""The database handle, and how its connections are set up."""

import sqlite3
from datetime import datetime
from decimal import Decimal
from enum import Enum
from typing import Any, ClassVar

import sqlalchemy as sa
from flask_sqlalchemy import SQLAlchemy
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import DeclarativeBase

from shop.core.columns import Thousandths, UtcDateTime

_BUSY_TIMEOUT_SECONDS = 30
_STATEMENTS_KEPT = 1200


class Base(DeclarativeBase):
    metadata = sa.MetaData(
        naming_convention={
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "pk": "pk_%(table_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: sa.Text,
        datetime: UtcDateTime,
        Decimal: Thousandths,
        dict[str, Any]: sa.JSON,
        Enum: sa.Enum(
            Enum,
            native_enum=False,
            length=32,
            values_callable=lambda members: [member.value for member in members],
        ),
    }


db = SQLAlchemy(metadata=Base.metadata, session_options={"expire_on_commit": False})


def engine_options(url: str) -> dict[str, Any]:
    # Errors are logged, and a statement's values can be secrets.
    return {
        "hide_parameters": True,
        "query_cache_size": _STATEMENTS_KEPT,
        **_connection_options(url),
    }


def _connection_options(url: str) -> dict[str, Any]:
    if url.startswith("sqlite"):
        # The driver opens no transactions: reads take no lock, and `transaction` begins writes.
        options = {"timeout": _BUSY_TIMEOUT_SECONDS, "isolation_level": None}
        return {"connect_args": options | {"cached_statements": _STATEMENTS_KEPT // 4}}
    return {"connect_args": {"connect_timeout": 5}}


@sa.event.listens_for(sa.Engine, "connect")
def _configure_sqlite(connection: object, _record: object) -> None:
    if isinstance(connection, sqlite3.Connection):
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")


def is_sqlite() -> bool:
    return db.engine.dialect.name == "sqlite"


def upsert(model: type[Base] | sa.Table) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that takes `on_conflict_do_update` on either database."""
    return sqlite.insert(model) if is_sqlite() else postgresql.insert(model)


def unique_where(name: str, *columns: str, where: str) -> sa.Index:
    condition = sa.text(where)
    return sa.Index(name, *columns, unique=True, sqlite_where=condition, postgresql_where=condition)
