"""Claims that wait for staff, oldest first."""

from collections.abc import Sequence

from sqlalchemy import Select, bindparam, or_, select
from sqlalchemy.orm import contains_eager, joinedload

from shop.core.db import db
from shop.core.read_ahead import rows_where
from shop.core.scope import every, prepared
from shop.orders.finding import order_matches
from shop.orders.models import Order
from shop.payments.models import Claim, ClaimStatus
from shop.payments.transaction_ids import transaction_key

_WITH_KEYS = prepared(
    select(Claim)
    .where(Claim.key.in_(bindparam("keys", expanding=True)))
    .options(joinedload(Claim.order, innerjoin=True))
    .order_by(Claim.id)
)


def waiting_claims(search: str = "") -> Select[Claim]:
    query = (
        select(Claim)
        .join(Claim.order)
        .options(contains_eager(Claim.order))
        .where(Claim.status == ClaimStatus.SUBMITTED)
        .order_by(Claim.id)
    )
    if not search.strip():
        return query
    key = transaction_key(search)
    by_claim = [Claim.key.contains(key), Claim.sender.contains(key)] if key else []
    return query.where(or_(order_matches(search), *by_claim))


def open_claim(order: Order) -> Claim | None:
    return next(iter(rows_where(Claim, order_id=order.id, status=ClaimStatus.SUBMITTED)), None)


def claims_of(order_id: int) -> list[Claim]:
    return every(Claim, Claim.order_id == order_id)


def twins_of(claims: Sequence[Claim]) -> dict[int, list[Claim]]:
    """For each claim, the other claims that carry its transaction id."""
    by_key: dict[str, list[Claim]] = {}
    for other in db.session.scalars(_WITH_KEYS, {"keys": [claim.key for claim in claims]}):
        by_key.setdefault(other.key, []).append(other)
    return {c.id: [twin for twin in by_key[c.key] if twin.id != c.id] for c in claims}
