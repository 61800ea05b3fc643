"""The matching rule: when money settles an order on its own, and otherwise why not."""

from dataclasses import dataclass

from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.models import Claim, Payment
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
    claims = books.claims_for(arrival)
    if not (named := orders_named(arrival, books)):
        return Verdict(held or Reason.NO_CLAIM)
    order = named[0]
    reason = held or _ambiguity(named) or _mismatch(arrival, order, claims, books)
    return Verdict(reason, order)


def orders_named(arrival: Arrival, books: Books) -> list[Order]:
    """By a claim of its id, or by their reference. Open orders first, then the newest."""
    named = {claim.order for claim in books.claims_for(arrival)}
    named.update(books.orders_named_by(arrival))
    return sorted(named, key=lambda order: (not order.is_open, -order.id))


def _already_booked(arrival: Arrival, payments: list[Payment], books: Books) -> Verdict:
    payment = max(payments, key=lambda each: each.id)
    if len(payments) > 1:
        return Verdict(Reason.PAID_TWICE, payment.order, payment)
    if (payment.amount, payment.currency) != (arrival.amount, arrival.currency):
        if books.has_rival(arrival):
            return Verdict(Reason.CONFLICT, payment.order)
        return Verdict(Reason.BOOKED_DIFFERENTLY, payment.order, payment)
    reversed_ = arrival.held is Reason.REVERSED
    return Verdict(Reason.REVERSED if reversed_ else None, payment.order, payment)


def _ambiguity(named: list[Order]) -> Reason | None:
    if len({order.customer_id or order.email or order.uid for order in named}) > 1:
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
    # Earlier claims count too, or a refused claimant could try again with the sender left blank.
    said = [*own, waiting] if waiting else own
    if any(same_sender(claim.sender, arrival.sender) is False for claim in said):
        return Reason.OTHER_SENDER
    if arrival.amount != (due := books.due_on(order)):
        return Reason.UNDERPAID if arrival.amount < due else Reason.OVERPAID
    if books.has_unlinked_twin(arrival):
        return Reason.MAYBE_REPEAT
    return Reason.SWITCHED_OFF if arrival.sources <= books.switched_off else None
