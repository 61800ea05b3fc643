"""Makes a shop large quickly, by copying one real row many times, and times its lock."""

from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from unittest.mock import patch

from sqlalchemy import event, func, select
from sqlalchemy.orm import Session

from shop.core import transactions
from shop.core.db import db, is_sqlite
from shop.core.transactions import begin_writing, transaction
from tests.support.install import Install
from tests.support.postgres import Postgres, find_programs

DATABASES = ("sqlite", "postgresql")


@contextmanager
def installed(database):
    with TemporaryDirectory() as folder, ExitStack() as stack:
        url = ""
        if database == "postgresql":
            postgres = Postgres(find_programs(), durable=True)
            stack.callback(postgres.remove)
            url = postgres.new_database()
        install = Install(Path(folder), url)
        stack.callback(install.close)
        install.configure(SHOP_RATE_LIMITS="off")
        yield install


@contextmanager
def lock_held(name):
    """Prints the longest time from taking the shop's lock to the end of the commit."""
    taken, holds = [], []

    def take(session, *, books):
        begin_writing(session, books=books)
        if books or is_sqlite():
            taken.append((perf_counter(), process_time()))

    def release(_session):
        if taken:
            wall, cpu = taken.pop()
            holds.append((perf_counter() - wall, process_time() - cpu))

    with patch.object(transactions, "begin_writing", take), ExitStack() as stack:
        for ending in ("after_commit", "after_rollback"):
            event.listen(Session, ending, release)
            stack.callback(event.remove, Session, ending, release)
        started = perf_counter()
        yield
    wall, cpu = map(max, zip((0, 0), *holds, strict=True))
    print(
        f"{name}: longest hold {wall:.2f} s (most CPU in one, {cpu:.2f} s); "
        f"{len(holds):,} holds in {perf_counter() - started:.1f} s",
        flush=True,
    )


def multiply(record, count, changes):
    """`changes(n, id)` gives the columns in which copy n differs. Returns the first new id."""
    table = record.__table__
    model = dict(
        db.session.connection().execute(select(table).filter_by(id=record.id)).mappings().one()
    )
    first_id = db.session.connection().scalar(select(func.max(table.c.id))) + 1
    unique = [name for name in ("uid", "token") if name in model]
    rows = (
        model
        | {"id": first_id + n}
        | dict.fromkeys(unique, f"{first_id + n:024x}")
        | changes(n, first_id + n)
        for n in range(count)
    )
    with transaction():
        while batch := list(islice(rows, 5000)):
            db.session.connection().execute(table.insert(), batch)
        if not is_sqlite():
            sequence = func.pg_get_serial_sequence(table.name, "id")
            db.session.execute(select(func.setval(sequence, first_id + count)))
    return first_id
