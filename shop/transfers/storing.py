"""Writing arrivals down, so that each transfer has one credit however often it is seen."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from sqlalchemy import insert

from shop.core.db import db
from shop.core.ids import new_uid
from shop.payments.models import Payment
from shop.payments.transaction_ids import rail_of
from shop.transfers.arrivals import Arrival, Reason
from shop.transfers.models import Credit, CreditKey, KeyKind, columns_of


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
    before, was_proven = credit.arrival, credit.is_proven
    kinds = {(each.rail, each.key): each.kind for each in credit.keys}
    # What evidence says goes before what somebody typed.
    sightings = [(credit.is_proven, before), (bool(arrival.sources), arrival)]
    for other in others:
        sightings.append((other.is_proven, other.arrival))
        kinds = {(each.rail, each.key): each.kind for each in other.keys} | kinds
        credit.by_gateway |= other.by_gateway
        credit.payment_id = credit.payment_id or other.payment_id
        db.session.delete(other)
        db.session.flush()
    ranked = sorted(sightings, key=lambda each: not each[0])
    joined = reduce(Arrival.joined, (sighting for _is_proven, sighting in ranked))

    for rail, key, _amount in arrival.former_identities:
        if (rail, key) in kinds:
            kinds[rail, key] = KeyKind.FORMER
    for rail, key, _amount in arrival.identities:
        if arrival.sources:
            kinds[rail, key] = KeyKind.SEEN
        else:
            kinds.setdefault((rail, key), KeyKind.TYPED)
    for each in credit.keys:
        each.kind, each.amount = kinds.pop((each.rail, each.key)), joined.amount
    credit.keys.extend(
        CreditKey(key=key, rail=rail, amount=joined.amount, kind=kind)
        for (rail, key), kind in kinds.items()
    )
    for name, value in columns_of(joined).items():
        setattr(credit, name, value)
    return bool(kinds or others) or joined != before or credit.is_proven != was_proven


def add_typed_key(credit: Credit, payment: Payment) -> None:
    """The id that a payment was booked under leads to its transfer, even if it is mistyped."""
    rail = rail_of(payment.provider)
    if not credit.answers_to(rail, payment.key):
        typed = CreditKey(key=payment.key, rail=rail, amount=credit.amount, kind=KeyKind.TYPED)
        credit.keys.append(typed)


def absorb(credit: Credit, others: Sequence[Credit]) -> None:
    if others:
        add_sighting(credit, replace(credit.arrival, keys=()), others)
