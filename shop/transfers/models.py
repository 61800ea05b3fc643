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


class KeyKind(StrEnum):
    SEEN = "seen"
    # Only a customer or a member of staff says so.
    TYPED = "typed"
    # An earlier release made it up for a row, which has been read again since.
    FORMER = "former"


class CreditKey(ShopRecord):
    """One of the ids that a transfer is known by."""

    __tablename__ = "credit_keys"
    __table_args__ = (UniqueConstraint("shop_id", "key", "rail", "amount"),)

    credit_id: Mapped[int] = mapped_column(ForeignKey("credits.id"), index=True)
    key: Mapped[str]
    rail: Mapped[str]
    amount: Mapped[Minor]
    kind: Mapped[KeyKind] = mapped_column(default=KeyKind.SEEN)


class Credit(ShopRecord):
    """One transfer, whoever first told of it: staff, a gateway, a message or a statement.

    Its claims are those that carry one of its keys.
    """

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
    by_gateway: Mapped[bool] = mapped_column(default=False)
    held: Mapped[Reason | None]
    # A doubt about its payment that staff have looked into, and found groundless.
    accepted: Mapped[Reason | None]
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
            keys=tuple(dict.fromkeys(each.key for each in self.keys)),
            amount=self.amount,
            currency=self.currency,
            day=self.day,
            sources=frozenset(source for source in Source if seen[source]),
            sender=self.sender,
            note=self.note,
            held=self.held,
        )

    @property
    def is_proven(self) -> bool:
        """The shop has more than somebody's word for it."""
        return self.forwarded or self.pasted or self.on_statement or self.by_gateway

    def answers_to(self, rail: str, key: str) -> bool:
        return any((each.rail, each.key) == (rail, key) for each in self.keys)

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


UNPROVEN = ~(Credit.forwarded | Credit.pasted | Credit.on_statement | Credit.by_gateway)


def columns_of(arrival: Arrival) -> dict[str, Any]:
    plain = ("provider", "transaction_id", "amount", "currency", "day", "sender", "note", "held")
    return {name: getattr(arrival, name) for name in plain} | {
        "forwarded": Source.FORWARDED in arrival.sources,
        "pasted": Source.PASTED in arrival.sources,
        "on_statement": Source.STATEMENT in arrival.sources,
    }


class Outgoing(ShopRecord):
    """An id under which money left. It is kept because the money's arrival may be read later."""

    __tablename__ = "outgoings"
    __table_args__ = (UniqueConstraint("shop_id", "key", "rail", "amount"),)

    key: Mapped[str]
    rail: Mapped[str]
    amount: Mapped[Minor]


class StatementSpan(ShopRecord):
    """The days that one booked statement covered."""

    __tablename__ = "statement_spans"
    __table_args__ = (Index(None, "shop_id", "last_day"),)

    provider: Mapped[str]
    first_day: Mapped[date]
    last_day: Mapped[date]
    created_at: Mapped[CreatedAt]


USUAL_CLAIMABLE_DAYS = 7


class MatchingRules(ShopRecord):
    __tablename__ = "matching_rules"
    __table_args__ = (UniqueConstraint("shop_id"),)

    # Sources whose exact matches still wait for a tap.
    switched_off: Mapped[tuple[Source, ...]] = mapped_column(Document(tuple[Source, ...]))
    # Sender ids of the merchant's bank, besides the built-in ones.
    bank_senders: Mapped[tuple[str, ...]] = mapped_column(Document(tuple[str, ...]))
    # Money that came more than this many days before its order waits for staff.
    claimable_days: Mapped[int] = mapped_column(default=USUAL_CLAIMABLE_DAYS)
