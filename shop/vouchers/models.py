from datetime import datetime
from enum import StrEnum

from sqlalchemy import CheckConstraint, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.catalog.kitchens import MealWindow
from shop.core import clock
from shop.core.columns import CreatedAt, Uid
from shop.core.scope import ShopRecord
from shop.orders.models import Order
from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription


class VoucherStatus(StrEnum):
    AVAILABLE = "available"
    REDEEMED = "redeemed"
    EXPIRED = "expired"
    RESTORED = "restored"
    CANCELLED = "cancelled"


UNSPENT = (VoucherStatus.AVAILABLE, VoucherStatus.RESTORED)


def lapse_line() -> datetime:
    """A voucher lasts to the end of its last day, whatever hour a pause has moved it to."""
    shop = current_shop()
    return clock.start_of(shop.today, shop.zone)


class Voucher(ShopRecord):
    __tablename__ = "vouchers"
    __table_args__ = (
        CheckConstraint("(status = 'redeemed') = (order_id IS NOT NULL)", name="spent_on_an_order"),
        Index(None, "customer_id", "status"),
        Index(None, "shop_id", "status", "expires_at"),
    )

    uid: Mapped[Uid]
    code: Mapped[str] = mapped_column(unique=True)
    subscription_id: Mapped[int] = mapped_column(ForeignKey("subscriptions.id"), index=True)
    # Who holds it now.
    customer_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    # A gift counts as used for its subscription, whose pause or cancellation no longer reaches it.
    # It is withdrawn only with the payment for it.
    given: Mapped[bool] = mapped_column(default=False)
    paused: Mapped[bool] = mapped_column(default=False)
    # None is any meal.
    meal_window: Mapped[MealWindow | None]
    status: Mapped[VoucherStatus] = mapped_column(default=VoucherStatus.AVAILABLE)
    issued_at: Mapped[CreatedAt]
    expires_at: Mapped[datetime]
    order_id: Mapped[int | None] = mapped_column(ForeignKey("orders.id"), index=True)
    redeemed_at: Mapped[datetime | None]
    restored_at: Mapped[datetime | None]
    restoration_reason: Mapped[str] = mapped_column(default="")

    order: Mapped[Order | None] = relationship()
    subscription: Mapped[Subscription] = relationship()

    @property
    def status_now(self) -> VoucherStatus:
        lapsed = self.status in UNSPENT and not self.paused and self.expires_at < lapse_line()
        return VoucherStatus.EXPIRED if lapsed else self.status
