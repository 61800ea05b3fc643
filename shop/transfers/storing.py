"""Writing arrivals down, so that each transfer has one credit however often it is seen."""

from collections.abc import Sequence

from sqlalchemy import insert

from shop.core.db import db
from shop.core.ids import new_uid
from shop.transfers.arrivals import Arrival, Reason
from shop.transfers.models import Credit, CreditKey, columns_of


def add_credits(new: Sequence[tuple[Arrival, Reason, int | None]]) -> list[int]:
    """Each comes with its reason and its likely order. Gives the ids in the same order."""
    if not new:
        return []
    uids = [new_uid() for _each in new]
    rows = [
        columns_of(arrival) | {"uid": uid, "reason": reason, "order_id": order_id}
        for uid, (arrival, reason, order_id) in zip(uids, new, strict=True)
    ]
    adding = insert(Credit).returning(Credit.uid, Credit.id).execution_options(render_nulls=True)
    by_uid = {row.uid: row.id for row in db.session.execute(adding, rows)}
    ids = [by_uid[uid] for uid in uids]
    keys = [
        {"credit_id": id_, "rail": rail, "key": key, "amount": amount}
        for id_, (arrival, _reason, _order_id) in zip(ids, new, strict=True)
        for rail, key, amount in arrival.identities
    ]
    db.session.execute(insert(CreditKey), keys)
    return ids


def add_sighting(credit: Credit, arrival: Arrival, others: Sequence[Credit] = ()) -> bool:
    """Whether anything new was learnt. `others` are credits that turn out to be this one too."""
    before = credit.arrival
    joined = before.joined(arrival)
    for other in others:
        joined = joined.joined(other.arrival)
        db.session.delete(other)
        db.session.flush()
    if joined == before:
        return False
    for name, value in columns_of(joined).items():
        setattr(credit, name, value)
    credit.keys.extend(
        CreditKey(key=key, rail=joined.rail, amount=joined.amount)
        for key in joined.keys[len(before.keys) :]
    )
    return True
