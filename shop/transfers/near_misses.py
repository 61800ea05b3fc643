"""Claims that nearly fit some money. They are suggestions for staff and never settle anything."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator
from typing import Protocol

from sqlalchemy import select

from shop.core.db import db
from shop.payments.models import Claim, ClaimStatus
from shop.transfers.arrivals import Arrival, Reason
from shop.transfers.models import Credit, CreditKey, CreditStatus
from shop.transfers.senders import sender_key

MOST_PER_CLAIM = 3
# A claim is compared with this many of the newest unclaimed transfers of its amount.
_LOOK_BACK = 1000
_SHORTEST_ID = 6
_LOOK_ALIKES = str.maketrans("OILSBZ", "011582")


class Said(Protocol):
    @property
    def key(self) -> str: ...

    @property
    def amount(self) -> int: ...

    @property
    def sender(self) -> str: ...


def is_near(typed: str, real: str) -> bool:
    """Look-alike characters aside, at most one is wrong, missing, extra or swapped."""
    short, long = sorted((_shape(typed), _shape(real)), key=len)
    if len(long) < _SHORTEST_ID or len(long) - len(short) > 1:
        return False
    at = next((i for i, char in enumerate(short) if char != long[i]), len(short))
    if len(short) < len(long):
        return short[at:] == long[at + 1 :]
    swapped = short[at : at + 2] == long[at : at + 2][::-1] and short[at + 2 :] == long[at + 2 :]
    return swapped or short[at + 1 :] == long[at + 1 :]


def nearly_fits(claim: Said, arrival: Arrival) -> bool:
    return claim.amount == arrival.amount and (
        any(is_near(claim.key, key) for key in arrival.keys)
        or sender_key(claim.sender) == sender_key(arrival.sender) != ""
    )


def credits_near(claim: Said) -> list[Credit]:
    newest = (
        select(Credit.id, Credit.sender)
        .where(Credit.status == CreditStatus.WAITING, Credit.amount == claim.amount)
        .where(Credit.reason.in_([Reason.NO_CLAIM, Reason.NEAR_MISS]))
        .order_by(Credit.id.desc())
        .limit(_LOOK_BACK)
        .subquery()
    )
    query = select(newest, CreditKey.key).join(CreditKey, CreditKey.credit_id == newest.c.id)
    rows, sender = db.session.execute(query).all(), sender_key(claim.sender)
    ids = [row.id for row in rows if is_near(claim.key, row.key)]
    ids += [row.id for row in rows if sender and sender_key(row.sender) == sender]
    return [db.session.get_one(Credit, id_) for id_ in list(dict.fromkeys(ids))[:MOST_PER_CLAIM]]


class OpenClaims:
    """The open claims, filed so that each row of a statement finds its near misses at once."""

    def __init__(self, amounts: Collection[int], answered: Collection[str] = ()) -> None:
        """`answered` are the keys of claims whose own money is at hand."""
        query = select(Claim.order_id, Claim.key, Claim.amount, Claim.sender)
        query = query.where(Claim.status == ClaimStatus.SUBMITTED)
        if len(amounts) == 1:
            query = query.where(Claim.amount.in_(amounts))
        self._filed: dict[Hashable, list[tuple[int, Said]]] = defaultdict(list)
        self._offered: Counter[int] = Counter()
        for claim in db.session.execute(query):
            if claim.amount in amounts and claim.key not in answered:
                for tag in near_tags(claim.amount, [claim.key], claim.sender):
                    self._filed[tag].append((claim.order_id, claim))

    def orders_near(self, arrival: Arrival) -> list[int]:
        """Their ids, those with a similar transaction id first."""
        tags = near_tags(arrival.amount, arrival.keys, arrival.sender) if self._filed else ()
        found = (each for tag in tags for each in self._filed.get(tag, ()))
        return list(dict.fromkeys(id_ for id_, claim in found if nearly_fits(claim, arrival)))

    def suggest(self, arrival: Arrival) -> int | None:
        for order_id in self.orders_near(arrival):
            if self._offered[order_id] < MOST_PER_CLAIM:
                self._offered[order_id] += 1
                return order_id
        return None


def _shape(key: str) -> str:
    return key.translate(_LOOK_ALIKES)


def near_tags(amount: int, keys: Collection[str], sender: str) -> Iterator[Hashable]:
    """Two ids one slip apart are equal once at most one character is left out of each."""
    for shape in map(_shape, keys):
        for at in range(len(shape), -1, -1):
            yield amount, shape[:at] + shape[at + 1 :]
    if known := sender_key(sender):
        yield amount, "sender", known
