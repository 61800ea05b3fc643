"""The matching rule: when money settles an order on its own, and otherwise why not."""

from dataclasses import dataclass

from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.models import Claim, Payment
from shop.payments.transaction_ids import rail_of
from shop.transfers.arrivals import Arrival, Reason
from shop.transfers.lookup import Books
from shop.transfers.senders import same_sender


@dataclass(frozen=True, slots=True)
class Verdict:
    # None for an exact match.
    reason: Reason | None
    order: Order | None = None
    # Set when the transfer is in the books already.
    payment: Payment | None = None

    @property
    def settles(self) -> bool:
        return self.reason is None and self.payment is None


def judge(arrival: Arrival, books: Books) -> Verdict:
    if arrival.held is Reason.UNTRUSTED:
        return Verdict(Reason.UNTRUSTED)
    if payments := books.payments_by(arrival):
        return _already_booked(arrival, payments, books)
    held = arrival.held or (Reason.CONFLICT if books.has_rival(arrival) else None)
    if earlier := books.unproven_like(arrival):
        return Verdict(held or Reason.MAYBE_REPEAT, earlier)
    if not (named := orders_named(arrival, books)):
        return Verdict(held or Reason.NO_CLAIM)
    order, claims = named[0], books.claims_for(arrival)
    reason = held or _ambiguity(named) or _mismatch(arrival, order, claims, books)
    return Verdict(reason, order)


def orders_named(arrival: Arrival, books: Books) -> list[Order]:
    """By a claim of its id, or by their reference. Open orders first, then the newest."""
    named = {claim.order for claim in books.claims_for(arrival)}
    named.update(books.orders_named_by(arrival))
    return sorted(named, key=lambda order: (not order.is_open, -order.id))


def _already_booked(arrival: Arrival, payments: list[Payment], books: Books) -> Verdict:
    payment = max(payments, key=lambda each: each.id)
    if arrival.held is Reason.REVERSED and not books.was_sent_back(payment, arrival):
        return Verdict(Reason.REVERSED, payment.order, payment)
    if len(payments) > 1:
        return Verdict(Reason.PAID_TWICE, payment.order, payment)
    if (payment.amount, payment.currency) != (arrival.amount, arrival.currency):
        if books.has_rival(arrival) and not _is_its_record(arrival, books):
            return Verdict(Reason.CONFLICT, payment.order)
        return Verdict(Reason.BOOKED_DIFFERENTLY, payment.order, payment)
    return Verdict(None, payment.order, payment)


def _is_its_record(arrival: Arrival, books: Books) -> bool:
    """Of two amounts under one id, the payment stays with the one that it was first tied to."""
    records = books.booked_records_of(arrival)
    return all(credit.amount == arrival.amount or not credit.is_proven for credit in records)


def _ambiguity(named: list[Order]) -> Reason | None:
    if len({order.customer_id or order.email or order.phone or order.uid for order in named}) > 1:
        return Reason.CONTESTED
    if sum(order.is_open or order.status is OrderStatus.PAID for order in named) > 1:
        return Reason.SEVERAL_ORDERS
    return None


def _mismatch(arrival: Arrival, order: Order, claims: list[Claim], books: Books) -> Reason | None:
    if arrival.currency != order.currency:
        return Reason.OTHER_CURRENCY
    own = [claim for claim in claims if claim.order_id == order.id]
    waiting = books.open_claim_on(order)
    if waiting not in own and any(p.amount == arrival.amount for p in books.payments_on(order)):
        return Reason.MAYBE_REPEAT
    if not order.is_open:
        return Reason.EXPIRED if order.status is OrderStatus.EXPIRED else Reason.ORDER_CLOSED
    if own and waiting not in own:
        return Reason.CLAIM_REJECTED
    # Claims on other orders count too, or a refused claimant could order again and say less.
    said = [*claims, waiting] if waiting else claims
    if any(same_sender(claim.sender, arrival.sender) is False for claim in said):
        return Reason.OTHER_SENDER
    if any(claim.turned_down for claim in claims):
        return Reason.CLAIM_REJECTED
    by_id = any(rail_of(claim.provider) == arrival.rail for claim in own)
    if not by_id and order not in books.orders_named_by(arrival):
        return Reason.NEAR_MISS
    if books.is_too_old_for(order, arrival):
        return Reason.TOO_OLD
    if arrival.amount != (due := books.due_on(order)):
        return Reason.UNDERPAID if arrival.amount < due else Reason.OVERPAID
    if books.has_unlinked_twin(arrival):
        return Reason.MAYBE_REPEAT
    return Reason.SWITCHED_OFF if arrival.sources <= books.switched_off else None
