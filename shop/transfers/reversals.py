"""Money that went back out under the id that it came in with, in whichever order both are read."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import select

from shop.core.db import db, upsert
from shop.core.scope import scoped_shop_id
from shop.transfers.arrivals import Arrival, Line, Reason
from shop.transfers.lookup import credits_with
from shop.transfers.models import Credit, KeyKind, Outgoing


def note_outgoings(arrivals: Sequence[Arrival]) -> None:
    rows = [
        {"shop_id": scoped_shop_id(), "rail": rail, "key": key, "amount": amount}
        for arrival in arrivals
        if arrival.transaction_id
        for rail, key, amount in arrival.identities
    ]
    if rows:
        db.session.execute(upsert(Outgoing).on_conflict_do_nothing(), rows)


def with_reversals(arrivals: dict[Line, Arrival]) -> dict[Line, Arrival]:
    """Holds those that an earlier statement showed going out."""
    keys = {key for arrival in arrivals.values() for key in arrival.keys}
    query = select(Outgoing.rail, Outgoing.key, Outgoing.amount).where(Outgoing.key.in_(keys))
    gone = {tuple(row) for row in db.session.execute(query)}
    return {
        line: arrival
        if gone.isdisjoint(arrival.identities)
        else replace(arrival, held=Reason.REVERSED)
        for line, arrival in arrivals.items()
    }


def credits_reversed_by(outgoing: dict[Line, Arrival]) -> dict[Line, Credit]:
    """Only those that are not held for it yet."""
    keys = {key for each in outgoing.values() for key in (*each.keys, *each.former_keys)}
    by_key: dict[str, list[Credit]] = {}
    for credit in credits_with(keys) if keys else ():
        for each in credit.keys:
            if credit.held is not Reason.REVERSED and each.kind is not KeyKind.FORMER:
                by_key.setdefault(each.key, []).append(credit)
    return {
        line: credit
        for line, arrival in outgoing.items()
        for key in (*arrival.keys, *arrival.former_keys)
        for credit in by_key.get(key, ())
        # A smaller debit under the same id is a fee. On another rail it is the shop's own move.
        if (line.is_reversal or credit.amount == arrival.amount)
        and (credit.by_gateway or credit.answers_to(arrival.rail, key))
    }
