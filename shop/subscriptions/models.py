from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from math import ceil

from sqlalchemy import CheckConstraint, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.accounts.models import User
from shop.core import clock
from shop.core.columns import CreatedAt, Currency, Document, Minor, Uid
from shop.core.contact import Address
from shop.core.db import unique_where
from shop.core.ids import new_token
from shop.core.scope import ShopRecord
from shop.plans.models import FREE_PLAN_KEY, PlanSnapshot
from shop.pricing.basket import Promotion
from shop.shops.current import current_shop
from shop.subscriptions.shop_days import between, days_after


class SubscriptionKind(StrEnum):
    MEMBERSHIP = "membership"
    MEAL = "meal"
    SUPPLY = "supply"


class SubscriptionStatus(StrEnum):
    ACTIVE = "active"
    PAUSED = "paused"
    EXPIRED = "expired"
    CANCELLED = "cancelled"


RUNNING = (SubscriptionStatus.ACTIVE, SubscriptionStatus.PAUSED)


@dataclass(frozen=True, slots=True)
class SupplyItem:
    product_id: int
    variant_id: int
    quantity: int
    title: str


@dataclass(frozen=True, slots=True)
class Supply:
    """What each renewal orders, and for whom."""

    items: tuple[SupplyItem, ...]
    term_days: int
    email: str | None
    name: str
    phone: str
    address: Address | None
    # The id of a shipping method. Empty where the shop had none.
    shipping: str
    provider: str
    language: str | None
    # The deliveries that were skipped since the last, oldest first, so that each can be undone.
    skipped: tuple[datetime, ...] = ()


@dataclass(frozen=True, slots=True)
class CarriedCoupon:
    """A coupon as it was when first used. Later edits to it do not reach the later cycles."""

    code: str
    currency: str
    promotion: Promotion


class Subscription(ShopRecord):
    __tablename__ = "subscriptions"
    __table_args__ = (
        unique_where(
            "one_membership", "customer_id", where="kind = 'membership' AND status = 'active'"
        ),
        unique_where(
            "one_per_meal_plan",
            "customer_id",
            "plan_id",
            where="kind = 'meal' AND status IN ('active', 'paused') AND follows_id IS NULL",
        ),
        CheckConstraint("coupon_cycles_left >= 0", name="cycles_not_negative"),
        Index(None, "shop_id", "kind", "status", "ends_at"),
        Index(None, "shop_id", "kind", "status", "notice_at"),
        Index(None, "shop_id", "kind", "status", "plan_changes_at"),
    )

    uid: Mapped[Uid]
    # Lets a guest manage their supply.
    token: Mapped[str] = mapped_column(unique=True, default=new_token)
    kind: Mapped[SubscriptionKind]
    status: Mapped[SubscriptionStatus] = mapped_column(default=SubscriptionStatus.ACTIVE)
    customer_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"), index=True)
    by_guest: Mapped[bool] = mapped_column(default=False)
    plan_id: Mapped[int | None] = mapped_column(ForeignKey("plans.id"))
    plan: Mapped[PlanSnapshot | None] = mapped_column(Document(PlanSnapshot))
    tier_id: Mapped[int | None] = mapped_column(ForeignKey("tiers.id"))
    supply: Mapped[Supply | None] = mapped_column(Document(Supply))
    # The meal plan that this one renews, and at whose end its own days start.
    follows_id: Mapped[int | None] = mapped_column(ForeignKey("subscriptions.id"), index=True)

    starts_at: Mapped[datetime]
    # Where its last period ends; None never ends. For a supply it is the next delivery.
    ends_at: Mapped[datetime | None]
    # When the reminder, or a supply's renewal order, is due. Cleared once that is done.
    notice_at: Mapped[datetime | None]
    # It does not lapse before this, because the gateway that renews it could not be asked.
    kept_until: Mapped[datetime | None]
    # While an earlier plan runs out first, `plan` is that one and `plan_id` the one to come.
    plan_changes_at: Mapped[datetime | None]
    # When a meal plan's holder was told that it is running out.
    reminded_at: Mapped[datetime | None]
    paused_at: Mapped[datetime | None]
    cancelled_at: Mapped[datetime | None]
    cancellation_reason: Mapped[str] = mapped_column(default="")
    # Why the last renewal order could not be made.
    problem: Mapped[str] = mapped_column(default="")

    # What was paid for the time from `valued_from` to the end.
    value: Mapped[Minor] = mapped_column(default=0)
    valued_from: Mapped[datetime]
    currency: Mapped[Currency]
    refund_amount: Mapped[Minor | None]
    vouchers_issued: Mapped[int] = mapped_column(default=0)
    vouchers_expire_at: Mapped[datetime | None]
    coupon: Mapped[CarriedCoupon | None] = mapped_column(Document(CarriedCoupon))
    coupon_cycles_left: Mapped[int] = mapped_column(default=0)
    created_at: Mapped[CreatedAt]

    customer: Mapped[User | None] = relationship()

    @property
    def name(self) -> str:
        if self.supply:
            return ", ".join(item.title for item in self.supply.items)
        return self.plan.name if self.plan else ""

    @property
    def is_free(self) -> bool:
        return self.plan is not None and self.plan.key == FREE_PLAN_KEY

    @property
    def access_until(self) -> datetime | None:
        """The end, plus the shop's grace period for a membership. A supply never lapses."""
        if self.ends_at is None or self.kind is SubscriptionKind.SUPPLY:
            return None
        grace = current_shop().grace_days if self.kind is SubscriptionKind.MEMBERSHIP else 0
        return days_after(self.ends_at, grace)

    @property
    def status_now(self) -> SubscriptionStatus:
        """By the dates, whether or not the expiry job has run."""
        until = self.access_until and max(self.access_until, self.kept_until or self.access_until)
        if self.status is SubscriptionStatus.ACTIVE and until and until <= clock.now():
            return SubscriptionStatus.EXPIRED
        return self.status

    @property
    def is_running(self) -> bool:
        return self.status_now in RUNNING

    @property
    def is_to_come(self) -> bool:
        return self.starts_at > clock.now()

    @property
    def in_grace(self) -> bool:
        past_end = self.ends_at is not None and self.ends_at <= clock.now()
        return self.kind is SubscriptionKind.MEMBERSHIP and self.is_running and past_end

    @property
    def days_left(self) -> int | None:
        if self.ends_at is None:
            return None
        left = between(self.paused_at or clock.now(), self.ends_at)
        return ceil(left / timedelta(days=1)) if self.is_running else 0
