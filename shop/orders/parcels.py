"""Goods that went to the customer, or came back from them."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from sqlalchemy import CheckConstraint, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.core.columns import CreatedAt
from shop.core.scope import ShopRecord, every
from shop.orders.models import Order, OrderLine


class ParcelStatus(StrEnum):
    SENT = "sent"
    DELIVERED = "delivered"
    REFUSED = "refused"
    # This one travelled the other way.
    CAME_BACK = "came_back"


class ParcelLine(ShopRecord):
    __tablename__ = "parcel_lines"
    __table_args__ = (CheckConstraint("quantity > 0", name="quantity_positive"),)

    parcel_id: Mapped[int] = mapped_column(ForeignKey("parcels.id"), index=True)
    line_id: Mapped[int] = mapped_column(ForeignKey("order_lines.id"), index=True)
    quantity: Mapped[Decimal]
    # Units of stock that left with it, or that were put back from it.
    stock_units: Mapped[int] = mapped_column(default=0)
    # It came back for something else, not for money.
    exchanged: Mapped[bool] = mapped_column(default=False)

    line: Mapped[OrderLine] = relationship()


class Parcel(ShopRecord):
    __tablename__ = "parcels"

    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), index=True)
    status: Mapped[ParcelStatus] = mapped_column(default=ParcelStatus.SENT)
    tracking: Mapped[str] = mapped_column(default="")
    created_at: Mapped[CreatedAt]
    # When it was delivered or refused.
    closed_at: Mapped[datetime | None]

    order: Mapped[Order] = relationship()
    lines: Mapped[list[ParcelLine]] = relationship(
        lazy="selectin", order_by=ParcelLine.id, cascade="all, delete-orphan"
    )


def parcels_of(order: Order) -> list[Parcel]:
    return every(Parcel, Parcel.order_id == order.id) if order.shipped_at else []


def moved_address_key(order: Order) -> str:
    """Of the problem that warns staff of a label which may be out of date."""
    return f"address:{order.uid}"
