"""What the shop's books hold about some arrivals, read with a fixed number of statements."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from functools import cached_property

from sqlalchemy import select
from sqlalchemy.orm import QueryableAttribute, joinedload

from shop.core.db import db
from shop.core.scope import ALL_SHOPS, Record
from shop.orders.models import Order
from shop.payments.models import Claim, Payment, Refund
from shop.payments.transaction_ids import providers_beside, rail_of
from shop.transfers.arrivals import Arrival, Identity, Source
from shop.transfers.matching_settings import matching_rules
from shop.transfers.models import Credit, CreditKey, CreditStatus
from shop.transfers.references import references_in


def credits_with(keys: Collection[str], rail: str | None = None) -> list[Credit]:

    on_rail = [CreditKey.rail == rail] if rail else []
    query = select(CreditKey.credit_id).where(CreditKey.key.in_(keys), *on_rail)
    return _by_ids(Credit, Credit.id, set(db.session.scalars(query)))


def _by_ids(
    model: type[Record], column: QueryableAttribute[int], ids: Collection[int]
) -> list[Record]:
    """The ids are this shop's already. Asked for the shop too, SQLite walks all of its rows."""
    query = select(model).where(column.in_(ids)).execution_options(**ALL_SHOPS)
    return list(db.session.scalars(query).unique()) if ids else []


def known_credits(arrivals: Sequence[Arrival]) -> dict[Identity, Credit]:
    credits_ = credits_with({key for arrival in arrivals for key in arrival.keys})
    return {(key.rail, key.key, key.amount): credit for credit in credits_ for key in credit.keys}


class Books:
    def __init__(self, arrivals: Sequence[Arrival]) -> None:
        self._arrivals = arrivals
        self._keys = {key for arrival in arrivals for key in arrival.keys}
        self._references = {arrival.note: references_in(arrival.note) for arrival in arrivals}

    def claims_for(self, arrival: Arrival) -> list[Claim]:
        return [
            claim for key in arrival.keys for claim in self._claims.get((arrival.rail, key), ())
        ]

    def orders_named_by(self, arrival: Arrival) -> list[Order]:
        found = (self._referenced.get(each) for each in sorted(self._references[arrival.note]))
        return [order for order in found if order]

    def payments_by(self, arrival: Arrival) -> list[Payment]:
        return [paid for key in arrival.keys for paid in self._booked.get((arrival.rail, key), ())]

    def open_claim_on(self, order: Order) -> Claim | None:
        return self._open_claims.get(order.id)

    def payments_on(self, order: Order) -> list[Payment]:
        return self._payments.get(order.id, [])

    def due_on(self, order: Order) -> int:
        received = sum(payment.amount for payment in self.payments_on(order))
        return max(0, order.total - received + self._refunded.get(order.id, 0))

    def has_rival(self, arrival: Arrival) -> bool:
        """Other evidence gives this id another amount."""
        amounts = (self._amounts.get((arrival.rail, key), set()) for key in arrival.keys)
        return any(seen - {arrival.amount} for seen in amounts)

    def has_unlinked_twin(self, arrival: Arrival) -> bool:
        """A row with no id and a message, alike in day and amount, may be one transfer."""
        if not arrival.transaction_id:
            return (arrival.rail, arrival.amount, arrival.day) in self._booked_messages
        if Source.STATEMENT not in arrival.sources:
            return (arrival.rail, arrival.amount, arrival.day) in self._booked_without_id
        return False

    @cached_property
    def switched_off(self) -> frozenset[Source]:
        return frozenset(matching_rules().switched_off)

    @cached_property
    def _claims(self) -> dict[tuple[str, str], list[Claim]]:
        query = select(Claim).where(Claim.key.in_(self._keys))
        found = defaultdict(list)
        for claim in db.session.scalars(query.options(joinedload(Claim.order, innerjoin=True))):
            found[rail_of(claim.provider), claim.key].append(claim)
        return found

    @cached_property
    def _referenced(self) -> dict[str, Order]:
        if not (references := set().union(*self._references.values())):
            return {}
        named = db.session.scalars(select(Order).where(Order.reference.in_(references)))
        return {order.reference: order for order in named}

    @cached_property
    def _order_ids(self) -> set[int]:
        claimed = {claim.order_id for claims in self._claims.values() for claim in claims}
        return claimed | {order.id for order in self._referenced.values()}

    @cached_property
    def _open_claims(self) -> dict[int, Claim]:
        claims = _by_ids(Claim, Claim.order_id, self._order_ids)
        return {claim.order_id: claim for claim in claims if claim.is_open}

    @cached_property
    def _booked(self) -> dict[tuple[str, str], list[Payment]]:
        rails = {arrival.rail for arrival in self._arrivals}
        query = select(Payment).where(
            Payment.provider.in_({each for rail in rails for each in providers_beside(rail)}),
            Payment.key.in_(self._keys),
            Payment.voided_at.is_(None),
        )
        found = defaultdict(list)
        for payment in db.session.scalars(query.options(joinedload(Payment.order, innerjoin=True))):
            found[rail_of(payment.provider), payment.key].append(payment)
        return found

    @cached_property
    def _payments(self) -> dict[int, list[Payment]]:
        found = defaultdict(list)
        for payment in _by_ids(Payment, Payment.order_id, self._order_ids):
            if payment.voided_at is None:
                found[payment.order_id].append(payment)
        return found

    @cached_property
    def _refunded(self) -> dict[int, int]:
        found: dict[int, int] = defaultdict(int)
        for refund in _by_ids(Refund, Refund.order_id, list(self._payments)):
            found[refund.order_id] += refund.amount
        return found

    @cached_property
    def _amounts(self) -> dict[tuple[str, str], set[int]]:
        query = select(CreditKey.rail, CreditKey.key, CreditKey.amount)
        found = defaultdict(set)
        for rail, key, amount in db.session.execute(query.where(CreditKey.key.in_(self._keys))):
            found[rail, key].add(amount)
        return found

    @cached_property
    def _booked_messages(self) -> set[tuple[str, int, date | None]]:
        return self._matched(without_id=False)

    @cached_property
    def _booked_without_id(self) -> set[tuple[str, int, date | None]]:
        return self._matched(without_id=True)

    def _matched(self, *, without_id: bool) -> set[tuple[str, int, date | None]]:
        query = select(Credit.provider, Credit.amount, Credit.day).where(
            Credit.status == CreditStatus.MATCHED,
            Credit.amount.in_({arrival.amount for arrival in self._arrivals}),
            Credit.day.in_({arrival.day for arrival in self._arrivals if arrival.day}),
            Credit.transaction_id == "" if without_id else ~Credit.on_statement,
        )
        rows = db.session.execute(query.distinct())
        return {(rail_of(provider), amount, day) for provider, amount, day in rows}
