from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.core.columns import CreatedAt, Currency, Minor, Uid
from shop.core.scope import ShopRecord
from shop.orders.models import Order


class AttemptStatus(StrEnum):
    OPEN = "open"
    PAID = "paid"
    CLOSED = "closed"


class Attempt(ShopRecord):
    """One try at paying an order through a gateway. It is stored before the gateway is called."""

    __tablename__ = "gateway_attempts"
    __table_args__ = (UniqueConstraint("shop_id", "reference"),)

    uid: Mapped[Uid]
    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), index=True)
    provider: Mapped[str]
    amount: Mapped[Minor]
    currency: Mapped[Currency]
    status: Mapped[AttemptStatus] = mapped_column(default=AttemptStatus.OPEN)
    # The gateway's own name for it.
    reference: Mapped[str | None]
    client_secret: Mapped[str] = mapped_column(default="")
    created_at: Mapped[CreatedAt]

    order: Mapped[Order] = relationship()
