"""What the shop's books hold about some arrivals, read with a fixed number of statements."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from functools import cached_property

from sqlalchemy import select
from sqlalchemy.orm import QueryableAttribute, joinedload

from shop.core import clock
from shop.core.db import db
from shop.core.scope import ALL_SHOPS, Record
from shop.orders.models import Order
from shop.payments.balance import amount_due_now, balance_of
from shop.payments.models import Claim, Payment, Refund
from shop.payments.providers import PROVIDERS
from shop.payments.transaction_ids import rail_of, transaction_key
from shop.shops.current import current_shop
from shop.transfers.arrivals import Arrival, Identity, Source, is_distinctive
from shop.transfers.matching_settings import matching_rules
from shop.transfers.models import (
    UNPROVEN,
    USUAL_CLAIMABLE_DAYS,
    Credit,
    CreditKey,
    CreditStatus,
    KeyKind,
    MatchingRules,
)
from shop.transfers.references import references_in
from shop.transfers.unproven import UnprovenPayments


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
    """A row that an earlier release stored under another key is known by its present keys too."""
    credits_ = credits_with({key for each in arrivals for key in (*each.keys, *each.former_keys)})
    keys = [((key.rail, key.key, key.amount), key, each) for each in credits_ for key in each.keys]
    known = {identity: credit for identity, _key, credit in keys}
    unread = {identity: each for identity, key, each in keys if key.kind is not KeyKind.FORMER}
    for arrival in arrivals:
        for former in arrival.former_identities:
            if former in unread and known.keys().isdisjoint(arrival.identities):
                known |= dict.fromkeys(arrival.identities, unread.pop(former))
    return known


def payments_of(credits_: Collection[Credit]) -> dict[Credit, list[Payment]]:
    """Each has one at most, unless it was booked under two ids before they were seen together."""
    booked = [credit for credit in credits_ if credit.payment_id]
    query = select(Payment).where(
        Payment.provider.in_(PROVIDERS),
        Payment.key.in_({each.key for credit in booked for each in credit.keys}),
        Payment.voided_at.is_(None),
    )
    by_key = defaultdict(list)
    if booked:
        for payment in db.session.scalars(query.options(joinedload(Payment.order, innerjoin=True))):
            by_key[rail_of(payment.provider), payment.key].append(payment)
    return {
        credit: [paid for each in credit.keys for paid in by_key[each.rail, each.key]]
        for credit in booked
    }


class Books:
    def __init__(self, arrivals: Sequence[Arrival], at_hand: Collection[str] = ()) -> None:
        """`at_hand` are the keys of other arrivals, which are not written down yet."""
        self._arrivals, self._at_hand = arrivals, at_hand
        self._keys = {key for arrival in arrivals for key in arrival.keys}
        self._references = {arrival.note: references_in(arrival.note) for arrival in arrivals}

    def claims_for(self, arrival: Arrival) -> list[Claim]:
        """Those that name the wrong wallet too, where the id can only be this transfer's."""
        return [
            claim
            for key in arrival.keys
            for claim in self._claims.get(key, ())
            if is_distinctive(key) or rail_of(claim.provider) == arrival.rail
        ]

    def orders_named_by(self, arrival: Arrival) -> list[Order]:
        found = (self._referenced.get(each) for each in sorted(self._references[arrival.note]))
        return [order for order in found if order]

    def booked_records_of(self, arrival: Arrival) -> list[Credit]:
        """The credits with a payment that this arrival is a sighting of."""
        names = (*arrival.keys, *self._references[arrival.note])
        found = {credit for key in names for credit in self._credits.get(key, ())}
        same = (each for each in found if each.payment_id and self._is_same(each, arrival))
        return sorted(same, key=lambda credit: credit.id)

    def payments_by(self, arrival: Arrival) -> list[Payment]:
        records = self.booked_records_of(arrival)
        return list({paid: None for credit in records for paid in self._booked[credit]})

    def unproven_like(self, arrival: Arrival) -> Order | None:
        """An order whose payment has no evidence yet, and may well be this money."""
        return self._unproven.order_like(arrival)

    def was_sent_back(self, payment: Payment, arrival: Arrival) -> bool:
        """The shop's own refund explains why this money went out again."""
        sent = [each for each in balance_of(payment.order).refunds if each.paid_at]
        if PROVIDERS[payment.provider].is_gateway:
            return sum(refund.amount for refund in sent) >= payment.amount
        return any(transaction_key(refund.transaction_id) in arrival.keys for refund in sent)

    def open_claim_on(self, order: Order) -> Claim | None:
        return self._open_claims.get(order.id)

    def payments_on(self, order: Order) -> list[Payment]:
        return self._payments.get(order.id, [])

    def due_on(self, order: Order) -> int:
        received = sum(payment.amount for payment in self.payments_on(order))
        return amount_due_now(order, received - self._refunded.get(order.id, 0))

    def has_rival(self, arrival: Arrival) -> bool:
        """Other evidence gives this id another amount."""
        return any(
            credit.is_proven
            and credit.amount != arrival.amount
            and credit.answers_to(arrival.rail, key)
            for key in arrival.keys
            for credit in self._credits.get(key, ())
        )

    def is_too_old_for(self, order: Order, arrival: Arrival) -> bool:
        ordered_on = current_shop().day_of(order.created_at)
        came_on = arrival.day or self._first_seen(arrival)
        return (ordered_on - came_on).days > (self._rules.claimable_days or USUAL_CLAIMABLE_DAYS)

    def has_unlinked_twin(self, arrival: Arrival) -> bool:
        """A row with no id and a message, alike in day and amount, may be one transfer."""
        if not arrival.transaction_id:
            return (arrival.rail, arrival.amount, arrival.day) in self._booked_messages
        if Source.STATEMENT not in arrival.sources:
            return (arrival.rail, arrival.amount, arrival.day) in self._booked_without_id
        return False

    @cached_property
    def switched_off(self) -> frozenset[Source]:
        return frozenset(self._rules.switched_off)

    def _is_same(self, credit: Credit, arrival: Arrival) -> bool:
        if any(credit.answers_to(arrival.rail, key) for key in arrival.keys):
            return True
        if not arrival.sources or credit.currency != arrival.currency:
            return False
        keys = {each.key for each in credit.keys}
        if any(map(is_distinctive, keys.intersection(arrival.keys))):
            return credit.amount == arrival.amount or not credit.is_proven
        # A customer with no id to give claims under the order's reference.
        by_reference = not keys.isdisjoint(self._references[arrival.note])
        return by_reference and credit.amount == arrival.amount and not credit.is_proven

    def _first_seen(self, arrival: Arrival) -> date:
        seen = (credit.created_at for key in arrival.keys for credit in self._credits.get(key, ()))
        return current_shop().day_of(min(seen, default=clock.now()))

    @cached_property
    def _rules(self) -> MatchingRules:
        return matching_rules()

    @cached_property
    def _unproven(self) -> UnprovenPayments:
        return UnprovenPayments(self._arrivals, self._at_hand)

    @cached_property
    def _credits(self) -> dict[str, list[Credit]]:
        found = defaultdict(list)
        for credit in credits_with(self._keys.union(*self._references.values())):
            for each in credit.keys:
                found[each.key].append(credit)
        return found

    @cached_property
    def _claims(self) -> dict[str, list[Claim]]:
        query = select(Claim).where(Claim.key.in_(self._keys))
        found = defaultdict(list)
        for claim in db.session.scalars(query.options(joinedload(Claim.order, innerjoin=True))):
            found[claim.key].append(claim)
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
    def _booked(self) -> dict[Credit, list[Payment]]:
        return payments_of({credit for each in self._credits.values() for credit in each})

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
    def _booked_messages(self) -> set[tuple[str, int, date | None]]:
        return self._matched(without_id=False)

    @cached_property
    def _booked_without_id(self) -> set[tuple[str, int, date | None]]:
        return self._matched(without_id=True)

    def _matched(self, *, without_id: bool) -> set[tuple[str, int, date | None]]:
        query = select(Credit.provider, Credit.amount, Credit.day).where(
            Credit.status == CreditStatus.MATCHED,
            ~UNPROVEN & ~Credit.by_gateway,
            Credit.amount.in_({arrival.amount for arrival in self._arrivals}),
            Credit.day.in_({arrival.day for arrival in self._arrivals if arrival.day}),
            Credit.transaction_id == "" if without_id else ~Credit.on_statement,
        )
        rows = db.session.execute(query.distinct())
        return {(rail_of(provider), amount, day) for provider, amount, day in rows}
