from datetime import date
from enum import StrEnum
from typing import Any

from sqlalchemy import CheckConstraint, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.core.columns import CreatedAt, Currency, Document, Minor, Uid
from shop.core.scope import ShopRecord
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.models import Payment
from shop.transfers.arrivals import Arrival, Reason, Source


class CreditStatus(StrEnum):
    WAITING = "waiting"
    MATCHED = "matched"
    SET_ASIDE = "set_aside"


class CreditKey(ShopRecord):
    """One of the ids that a transfer is known by."""

    __tablename__ = "credit_keys"
    __table_args__ = (UniqueConstraint("shop_id", "key", "rail", "amount"),)

    credit_id: Mapped[int] = mapped_column(ForeignKey("credits.id"), index=True)
    key: Mapped[str]
    rail: Mapped[str]
    amount: Mapped[Minor]


class Credit(ShopRecord):
    """One transfer that came in, however many messages and statements tell of it."""

    __tablename__ = "credits"
    __table_args__ = (
        CheckConstraint("amount > 0", name="amount_positive"),
        CheckConstraint("status <> 'matched' OR payment_id IS NOT NULL", name="matched_is_booked"),
        Index(None, "shop_id", "status", "amount"),
        Index(None, "shop_id", "order_id"),
    )

    uid: Mapped[Uid]
    provider: Mapped[str]
    transaction_id: Mapped[str]
    amount: Mapped[Minor]
    currency: Mapped[Currency]
    day: Mapped[date | None]
    sender: Mapped[str]
    note: Mapped[str]
    forwarded: Mapped[bool]
    pasted: Mapped[bool]
    on_statement: Mapped[bool]
    held: Mapped[Reason | None]
    status: Mapped[CreditStatus] = mapped_column(default=CreditStatus.WAITING)
    reason: Mapped[Reason | None]
    # The order that it paid, or the one that it seems to be meant for.
    order_id: Mapped[int | None] = mapped_column(ForeignKey("orders.id"))
    payment_id: Mapped[int | None] = mapped_column(ForeignKey("payments.id"), index=True)
    created_at: Mapped[CreatedAt]

    keys: Mapped[list[CreditKey]] = relationship(
        lazy="joined", order_by=CreditKey.id, cascade="all, delete-orphan"
    )
    order: Mapped[Order | None] = relationship()
    payment: Mapped[Payment | None] = relationship()

    @property
    def arrival(self) -> Arrival:
        seen = {
            Source.FORWARDED: self.forwarded,
            Source.PASTED: self.pasted,
            Source.STATEMENT: self.on_statement,
        }
        return Arrival(
            provider=self.provider,
            transaction_id=self.transaction_id,
            keys=tuple(each.key for each in self.keys),
            amount=self.amount,
            currency=self.currency,
            day=self.day,
            sources=frozenset(source for source in Source if seen[source]),
            sender=self.sender,
            note=self.note,
            held=self.held,
        )

    @property
    def is_waiting(self) -> bool:
        return self.status is CreditStatus.WAITING

    @property
    def is_trusted(self) -> bool:
        return self.held is not Reason.UNTRUSTED

    @property
    def why(self) -> Reason | None:
        """The reason, allowing for an order that has ended since it was worked out."""
        if self.order is None or self.order.is_open or self.payment_id or self.held:
            return self.reason
        if self.reason is Reason.NEAR_MISS:
            return Reason.NO_CLAIM
        if self.reason in (Reason.UNDERPAID, Reason.OVERPAID, Reason.SWITCHED_OFF):
            expired = self.order.status is OrderStatus.EXPIRED
            return Reason.EXPIRED if expired else Reason.ORDER_CLOSED
        return self.reason


def columns_of(arrival: Arrival) -> dict[str, Any]:
    plain = ("provider", "transaction_id", "amount", "currency", "day", "sender", "note", "held")
    return {name: getattr(arrival, name) for name in plain} | {
        "forwarded": Source.FORWARDED in arrival.sources,
        "pasted": Source.PASTED in arrival.sources,
        "on_statement": Source.STATEMENT in arrival.sources,
    }


class MatchingRules(ShopRecord):
    __tablename__ = "matching_rules"
    __table_args__ = (UniqueConstraint("shop_id"),)

    # Sources whose exact matches still wait for a tap.
    switched_off: Mapped[tuple[Source, ...]] = mapped_column(Document(tuple[Source, ...]))
    # Sender ids of the merchant's bank, besides the built-in ones.
    bank_senders: Mapped[tuple[str, ...]] = mapped_column(Document(tuple[str, ...]))
