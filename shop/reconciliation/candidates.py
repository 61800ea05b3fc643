"""The orders that a waiting credit might be for, and what booking it against each would do."""

from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import select

from shop.core.db import db
from shop.core.scope import every
from shop.orders.models import Order
from shop.orders.status import OPEN
from shop.payments.balance import balance_of
from shop.payments.models import Claim
from shop.payments.review_queue import open_claim
from shop.reconciliation.staff_actions import payment_like
from shop.transfers.arrivals import Reason
from shop.transfers.lookup import Books
from shop.transfers.models import Credit, CreditStatus
from shop.transfers.near_misses import OpenClaims
from shop.transfers.senders import same_sender
from shop.transfers.verdicts import orders_named

_MOST, _LOOK_BACK = 8, 1000
_AROUND = timedelta(days=3)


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
        *_open_for_as_much(credit),
    ]
    return [
        Candidate(
            order,
            open_claim(order),
            balance_of(order).due_now,
            payment_like(credit, order) is not None,
        )
        for order in list(dict.fromkeys(filter(None, orders)))[:_MOST]
    ]


def _open_for_as_much(credit: Credit) -> list[Order]:
    """Customers often pay and say nothing. Those with the sender's phone come first."""
    same = select(Order.id, Order.phone).where(
        Order.status.in_(OPEN), Order.total == credit.amount, Order.currency == credit.currency
    )
    newest = db.session.execute(same.order_by(Order.id.desc()).limit(_LOOK_BACK))
    ranked = sorted(newest, key=lambda each: not same_sender(each.phone, credit.sender))
    return [db.session.get_one(Order, each.id) for each in ranked[:_MOST]]


def unclaimed_like(missing: Credit) -> list[Credit]:
    """Money that a payment which the statement lacks may be after all, under another id."""
    if missing.reason is not Reason.NEVER_ARRIVED or missing.day is None:
        return []
    query = select(Credit).where(
        Credit.status == CreditStatus.WAITING,
        Credit.amount == missing.amount,
        Credit.currency == missing.currency,
        Credit.reason == Reason.NO_CLAIM,
        Credit.day.between(missing.day - _AROUND, missing.day + _AROUND),
    )
    return list(db.session.scalars(query.order_by(Credit.day).limit(_MOST)).unique())
