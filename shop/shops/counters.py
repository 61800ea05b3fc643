"""Numbers without gaps: a rolled-back transaction gives its number back."""

from sqlalchemy import text

from shop.core.db import db
from shop.core.scope import scoped_shop_id
from shop.core.transactions import in_transaction

# As text, since SQLAlchemy compiles an upsert anew each time, and every order takes two numbers.
_NEXT = text(
    "INSERT INTO counters (shop_id, name, value) VALUES (:shop_id, :name, :first) "
    "ON CONFLICT (shop_id, name) DO UPDATE SET value = counters.value + 1 RETURNING value"
)


def next_number(name: str, *, first: int = 1) -> int:
    assert in_transaction()
    counter = {"shop_id": scoped_shop_id(), "name": str(name), "first": first}
    number: int = db.session.connection().execute(_NEXT, counter).scalar_one()
    return number
