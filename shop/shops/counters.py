"""Numbers without gaps: a rolled-back transaction gives its number back."""

from shop.core.db import db, upsert
from shop.core.scope import scoped_shop_id
from shop.shops.models import Counter


def next_number(name: str, *, first: int = 1) -> int:
    counted = (
        upsert(Counter)
        .values(shop_id=scoped_shop_id(), name=name, value=first)
        .on_conflict_do_update(
            index_elements=["shop_id", "name"], set_={"value": Counter.value + 1}
        )
        .returning(Counter.value)
    )
    return db.session.scalars(counted).one()
