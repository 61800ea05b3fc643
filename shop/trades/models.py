from decimal import Decimal
from enum import StrEnum
from typing import Any

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.catalog.models import Variant
from shop.core.columns import Minor
from shop.core.scope import ShopRecord, first
from shop.orders.models import Order
from shop.pricing.basket import Basket, Item
from shop.pricing.quote import quote


class EntryType(StrEnum):
    TRANSFER = "ITR"
    SALE = "SO"
    BILL = "BILL"
    PAYMENT = "PAY"
    PURCHASE = "PO"
    DAMAGE = "DMG"
    RETURN = "RTR"
    TAX = "TAX"
    UNDEFINED = "UNDF"


class Entry(ShopRecord):
    """A line as it was sent. The sales among them make the order's own lines."""

    __tablename__ = "trade_entries"
    # A deleted line's id must never come to mean another line.
    __table_args__ = ({"sqlite_autoincrement": True},)

    trade_id: Mapped[int] = mapped_column(ForeignKey("trades.id"), index=True)
    type: Mapped[EntryType]
    item_id: Mapped[int] = mapped_column(BigInteger)
    # None when the shop has no such item.
    variant_id: Mapped[int | None] = mapped_column(ForeignKey("variants.id"))
    name: Mapped[str] = mapped_column(default="")
    sku: Mapped[str] = mapped_column(default="")
    notes: Mapped[str] = mapped_column(default="")
    quantity: Mapped[Decimal]
    price: Mapped[Minor]
    discount: Mapped[Minor] = mapped_column(default=0)
    weight: Mapped[float] = mapped_column(default=0)

    variant: Mapped[Variant | None] = relationship()

    @property
    def title(self) -> str:
        known = self.variant.product.title if self.variant else ""
        return self.name or known or self.sku or f"#{self.item_id}"

    @property
    def amount(self) -> int:
        """After its discount, before added tax."""
        item = Item(self.price, self.quantity, agreed_discount=self.discount)
        return quote(Basket("", [item])).total


class Trade(ShopRecord):
    """What the trades API knows of an order besides the order itself."""

    __tablename__ = "trades"

    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), unique=True)
    # Notes, people, times, files, tags and links, as sent. None of them affects the price.
    facts: Mapped[dict[str, Any]] = mapped_column(default=dict)
    # Its order stays, cancelled, so that its number and history are never reused.
    deleted: Mapped[bool] = mapped_column(default=False)

    order: Mapped[Order] = relationship()
    entries: Mapped[list[Entry]] = relationship(order_by=Entry.id, cascade="all, delete-orphan")

    @property
    def ledger(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.type is not EntryType.SALE]


def trade_of(order: Order) -> Trade | None:
    return first(Trade, Trade.order_id == order.id)
