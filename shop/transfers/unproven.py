"""Payments that staff booked on somebody's word. New evidence is held against these first.

Otherwise a mistyped id that was approved would leave the real one free to pay a second order.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import select

from shop.core import clock
from shop.core.db import db
from shop.orders.models import Order
from shop.payments.models import Claim, ClaimStatus, Payment
from shop.payments.providers import PROVIDERS
from shop.shops.current import current_shop
from shop.transfers.arrivals import Arrival
from shop.transfers.models import UNPROVEN, Credit
from shop.transfers.near_misses import is_near, near_tags
from shop.transfers.senders import same_sender, sender_key

# A bank can date a transfer this long after it was sent. Wallets and UPI are instant.
_BANK_LAG = timedelta(days=3)
# Some customers send the money a little before they order.
_PAID_AHEAD = timedelta(days=2)
# How long ago money whose evidence has no date is taken to have come, at most.
_UNDATED = timedelta(days=3)


@dataclass(frozen=True, slots=True)
class _Word:
    order_id: int
    key: str
    currency: str
    claimed_sender: str
    # Most people pay from the number that they give with the order.
    likely_sender: str
    # The days on which its money can have come. They tell a regular's transfers apart.
    earliest: date
    latest: date

    def may_be(self, arrival: Arrival, earliest: date, latest: date) -> bool:
        if self.currency != arrival.currency or earliest > self.latest:
            return False
        if any(is_near(self.key, key) for key in arrival.keys):
            return same_sender(self.claimed_sender, arrival.sender) is not False
        same = sender_key(self.likely_sender) == sender_key(arrival.sender) != ""
        return same and latest >= self.earliest


class UnprovenPayments:
    def __init__(self, arrivals: Sequence[Arrival], at_hand: Collection[str] = ()) -> None:
        """`at_hand` are keys whose own evidence is about to be written down."""
        shop = current_shop()
        since = min(self._days_of(arrival)[0] for arrival in arrivals)
        since = max(since, date.min + 2 * _BANK_LAG) - _BANK_LAG
        verified = (Claim.order_id == Order.id) & (Claim.status == ClaimStatus.VERIFIED)
        query = (
            select(Payment.order_id, Payment.key, Payment.amount, Payment.currency)
            .add_columns(Payment.provider, Payment.created_at, Order.phone, Claim.sender)
            .add_columns(Order.created_at.label("ordered_at"))
            .join(Credit, Credit.payment_id == Payment.id)
            .join(Order, Order.id == Payment.order_id)
            .outerjoin(Claim, verified & (Claim.key == Payment.key))
            .where(Payment.created_at >= clock.start_of(since, shop.zone), UNPROVEN)
            .where(Payment.amount.in_({arrival.amount for arrival in arrivals}))
            .order_by(Payment.id)
        )
        self._filed: dict[Hashable, list[_Word]] = defaultdict(list)
        for row in db.session.execute(query):
            if row.key in at_hand:
                continue
            lag = timedelta() if PROVIDERS[row.provider].currency else _BANK_LAG
            word = _Word(
                row.order_id,
                row.key,
                row.currency,
                row.sender or "",
                row.sender or row.phone,
                shop.day_of(row.ordered_at) - _PAID_AHEAD,
                shop.day_of(row.created_at) + lag,
            )
            for tag in near_tags(row.amount, [row.key], word.likely_sender):
                self._filed[tag].append(word)

    def order_like(self, arrival: Arrival) -> Order | None:
        """One with a similar id comes before one with the same sender."""
        for tag in near_tags(arrival.amount, arrival.keys, arrival.sender) if self._filed else ():
            for word in self._filed.get(tag, ()):
                if word.may_be(arrival, *self._days_of(arrival)):
                    return db.session.get_one(Order, word.order_id)
        return None

    @staticmethod
    def _days_of(arrival: Arrival) -> tuple[date, date]:
        if arrival.day:
            return arrival.day, arrival.day
        today = current_shop().today
        return today - _UNDATED, today
