"""Makes a shop large quickly, by copying one real row many times."""

from itertools import islice

from sqlalchemy import func, select

from shop.core.db import db
from shop.core.transactions import transaction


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
    return first_id
