from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from sqlalchemy import CheckConstraint, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.core import clock
from shop.core.columns import CreatedAt, Currency, Document, Minor, Uid
from shop.core.db import unique_where
from shop.core.scope import ShopRecord
from shop.orders.models import Order


class ClaimStatus(StrEnum):
    SUBMITTED = "submitted"
    VERIFIED = "verified"
    REJECTED = "rejected"


class Claim(ShopRecord):
    """A customer's word that they have paid. It is not money until someone checks it."""

    __tablename__ = "claims"
    __table_args__ = (
        unique_where("one_open_claim", "order_id", where="status = 'submitted'"),
        Index(None, "shop_id", "status", "id"),
        Index(None, "shop_id", "key"),
    )

    uid: Mapped[Uid]
    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), index=True)
    provider: Mapped[str]
    transaction_id: Mapped[str]
    key: Mapped[str]
    # What was due when the claim was made.
    amount: Mapped[Minor]
    sender: Mapped[str] = mapped_column(default="")
    note: Mapped[str] = mapped_column(default="")
    screenshot: Mapped[str | None]
    status: Mapped[ClaimStatus] = mapped_column(default=ClaimStatus.SUBMITTED)
    review_note: Mapped[str] = mapped_column(default="")
    # Staff said no to it, as opposed to its order being closed around it.
    turned_down: Mapped[bool] = mapped_column(default=False)
    reviewed_at: Mapped[datetime | None]
    created_at: Mapped[CreatedAt]

    order: Mapped[Order] = relationship()

    @property
    def is_open(self) -> bool:
        return self.status is ClaimStatus.SUBMITTED

    @property
    def was_corrected(self) -> bool:
        """Its customer replaced it before anyone had reviewed it."""
        return self.status is ClaimStatus.REJECTED and self.reviewed_at is None

    def turn_down(self, reason: str) -> None:
        self.status, self.turned_down = ClaimStatus.REJECTED, True
        self.review_note, self.reviewed_at = reason, clock.now()


class Payment(ShopRecord):
    __tablename__ = "payments"
    __table_args__ = (
        CheckConstraint("amount > 0", name="amount_positive"),
        unique_where("one_id_pays_once", "shop_id", "provider", "key", where="voided_at IS NULL"),
        Index(None, "shop_id", "created_at"),
    )

    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), index=True)
    provider: Mapped[str]
    transaction_id: Mapped[str]
    key: Mapped[str]
    amount: Mapped[Minor]
    currency: Mapped[Currency]
    created_at: Mapped[CreatedAt]
    # Booked by mistake. It stays on record and counts for nothing.
    voided_at: Mapped[datetime | None]

    order: Mapped[Order] = relationship()


@dataclass(frozen=True, slots=True)
class RefundShare:
    line_id: int
    # Zero when money goes back without goods coming back.
    quantity: Decimal
    amount: int
    tax: int


class RefundStatus(StrEnum):
    OWED = "owed"
    PAID = "paid"


class Refund(ShopRecord):
    __tablename__ = "refunds"
    __table_args__ = (
        CheckConstraint("amount > 0", name="amount_positive"),
        Index(None, "shop_id", "status", "id"),
        Index(None, "shop_id", "created_at"),
    )

    uid: Mapped[Uid]
    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), index=True)
    amount: Mapped[Minor]
    currency: Mapped[Currency]
    # Empty for money that bought nothing, such as an overpayment.
    shares: Mapped[tuple[RefundShare, ...]] = mapped_column(
        Document(tuple[RefundShare, ...]), default=()
    )
    reason: Mapped[str]
    status: Mapped[RefundStatus] = mapped_column(default=RefundStatus.OWED)
    transaction_id: Mapped[str] = mapped_column(default="")
    created_at: Mapped[CreatedAt]
    paid_at: Mapped[datetime | None]

    order: Mapped[Order] = relationship()
