"""The orders that a waiting credit might be for, and what booking it against each would do."""

from dataclasses import dataclass

from shop.core.scope import every
from shop.orders.models import Order
from shop.payments.balance import balance_of
from shop.payments.models import Claim
from shop.reconciliation.staff_actions import payment_like
from shop.sales.settling.settle import open_claim
from shop.transfers.lookup import Books
from shop.transfers.models import Credit
from shop.transfers.near_misses import OpenClaims
from shop.transfers.verdicts import orders_named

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
