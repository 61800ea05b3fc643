"""The orders that a waiting credit might be for, and what booking it against each would do."""

from dataclasses import dataclass

from shop.checkout.settle import open_claim
from shop.core.scope import every
from shop.orders.models import Order
from shop.payments.balance import balance_of
from shop.payments.models import Claim
from shop.reconciliation.books import Books
from shop.reconciliation.decisions import payment_like
from shop.reconciliation.models import Credit
from shop.reconciliation.near_misses import OpenClaims
from shop.reconciliation.verdicts import orders_named

_MOST = 8


@dataclass(frozen=True, slots=True)
class Candidate:
    order: Order
    claim: Claim | None
    due: int
    # The order has a payment of this amount already, which may be this very transfer.
    may_be_booked: bool


def candidates_for(credit: Credit, asked_for: Order | None = None) -> list[Candidate]:
    if not credit.is_waiting or not credit.is_trusted or credit.payment_id:
        return []
    arrival = credit.arrival
    near = OpenClaims([credit.amount]).orders_near(arrival)[:_MOST]
    orders = [
        asked_for,
        credit.order,
        *orders_named(arrival, Books([arrival])),
        *every(Order, Order.id.in_(near)),
    ]
    return [
        Candidate(
            order, open_claim(order), balance_of(order).due, payment_like(credit, order) is not None
        )
        for order in list(dict.fromkeys(filter(None, orders)))[:_MOST]
    ]
