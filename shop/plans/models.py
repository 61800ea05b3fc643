from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from sqlalchemy import CheckConstraint, ForeignKey, String, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.catalog.kitchens import MealWindow
from shop.core.columns import Currency, Document, Minor, Uid
from shop.core.scope import ShopRecord
from shop.shops.selling_rules import STANDARD_TAX_CLASS

FREE_PLAN_KEY = "free"
# The price for every way to pay that has no price of its own.
MANUAL_PRICE = "manual"


class PlanKind(StrEnum):
    MEMBERSHIP = "membership"
    MEAL = "meal"


class Interval(StrEnum):
    MONTHLY = "monthly"
    YEARLY = "yearly"
    ONE_TIME = "one-time"


MEMBERSHIP_DAYS = {Interval.MONTHLY: 30, Interval.YEARLY: 365, Interval.ONE_TIME: None}


@dataclass(frozen=True, slots=True)
class PlanSnapshot:
    """A plan as it was sold. Later edits to the plan do not reach it."""

    plan_id: int
    kind: PlanKind
    key: str
    name: str
    interval: Interval
    # None never ends.
    days: int | None
    price: int
    currency: str
    badge: str = ""
    highlights: tuple[str, ...] = ()
    features: dict[str, Any] = field(default_factory=dict)
    tier_id: int | None = None
    vouchers_per_day: int = 0
    total_vouchers: int = 0
    voucher_window: MealWindow | None = None
    voucher_days: int | None = None
    shareable: bool = False
    free_delivery: bool = False
    # A meal plan that was bought to follow the one that its buyer held.
    renews: bool = False


class PlanPrice(ShopRecord):
    __tablename__ = "plan_prices"
    __table_args__ = (
        UniqueConstraint("plan_id", "interval", "provider", "country"),
        CheckConstraint("amount >= 0", name="amount_not_negative"),
    )

    uid: Mapped[Uid]
    plan_id: Mapped[int] = mapped_column(ForeignKey("plans.id"))
    interval: Mapped[Interval]
    provider: Mapped[str] = mapped_column(default=MANUAL_PRICE)
    # Empty for every country that has no price of its own.
    country: Mapped[str] = mapped_column(String(2), default="")
    currency: Mapped[Currency]
    amount: Mapped[Minor]
    original_amount: Mapped[Minor | None]
    paddle_price_id: Mapped[str | None]

    @property
    def saving(self) -> int:
        return max(0, (self.original_amount or 0) - self.amount)


class Plan(ShopRecord):
    __tablename__ = "plans"
    __table_args__ = (UniqueConstraint("shop_id", "key"),)

    uid: Mapped[Uid]
    kind: Mapped[PlanKind]
    key: Mapped[str]
    name: Mapped[str]
    description: Mapped[str] = mapped_column(default="")
    badge: Mapped[str] = mapped_column(default="")
    highlights: Mapped[tuple[str, ...]] = mapped_column(Document(tuple[str, ...]), default=())
    position: Mapped[int] = mapped_column(default=0)
    archived: Mapped[bool] = mapped_column(default=False)
    tax_class: Mapped[str] = mapped_column(default=STANDARD_TAX_CLASS)
    # Such as India's HSN or SAC.
    goods_code: Mapped[str] = mapped_column(default="", server_default="")
    # Memberships: what the merchant's own app gates on, such as {"max_budgets": 20}.
    features: Mapped[dict[str, Any]] = mapped_column(default=dict)
    tier_id: Mapped[int | None] = mapped_column(ForeignKey("tiers.id"))
    # Meal plans.
    days: Mapped[int | None]
    vouchers_per_day: Mapped[int] = mapped_column(default=0)
    voucher_window: Mapped[MealWindow | None]
    voucher_days: Mapped[int | None]
    shareable: Mapped[bool] = mapped_column(default=False)
    free_delivery: Mapped[bool] = mapped_column(default=False, server_default=false())
    zone_ids: Mapped[tuple[int, ...]] = mapped_column(Document(tuple[int, ...]), default=())

    prices: Mapped[list[PlanPrice]] = relationship(
        lazy="selectin", order_by=PlanPrice.id, cascade="all, delete-orphan"
    )

    @property
    def is_free(self) -> bool:
        return self.key == FREE_PLAN_KEY

    @property
    def total_vouchers(self) -> int:
        return (self.days or 0) * self.vouchers_per_day

    def serves(self, zone_id: int | None) -> bool:
        return zone_id is None or not self.zone_ids or zone_id in self.zone_ids

    def snapshot(self, interval: Interval, price: int, currency: str) -> PlanSnapshot:
        return PlanSnapshot(
            plan_id=self.id,
            kind=self.kind,
            key=self.key,
            name=self.name,
            interval=interval,
            days=self.days if self.kind is PlanKind.MEAL else MEMBERSHIP_DAYS[interval],
            price=price,
            currency=currency,
            badge=self.badge,
            highlights=self.highlights,
            features=self.features,
            tier_id=self.tier_id,
            vouchers_per_day=self.vouchers_per_day,
            total_vouchers=self.total_vouchers,
            voucher_window=self.voucher_window,
            voucher_days=self.voucher_days,
            shareable=self.shareable,
            free_delivery=bool(self.free_delivery),
        )
