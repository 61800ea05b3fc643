from datetime import date
from decimal import Decimal
from enum import StrEnum

from sqlalchemy import CheckConstraint, ForeignKey, String, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, validates

from shop.core.columns import CreatedAt, Document, Minor
from shop.core.scope import ShopRecord
from shop.core.text import fold
from shop.pricing.basket import Benefit, Promotion

LONGEST_CODE = 50

_Ids = tuple[int, ...]


class CouponStatus(StrEnum):
    ACTIVE = "active"
    INACTIVE = "inactive"
    ARCHIVED = "archived"


class PaidBy(StrEnum):
    ANY = "any"
    MANUAL = "manual"
    GATEWAY = "gateway"


class Coupon(ShopRecord):
    __tablename__ = "coupons"
    __table_args__ = (
        UniqueConstraint("shop_id", "key"),
        CheckConstraint("times_used >= 0 AND times_used <= usage_limit", name="within_limit"),
        CheckConstraint("percent BETWEEN 0 AND 100000 AND amount >= 0", name="value_in_range"),
    )

    code: Mapped[str]
    key: Mapped[str]
    description: Mapped[str] = mapped_column(default="")
    status: Mapped[CouponStatus] = mapped_column(default=CouponStatus.ACTIVE)
    benefit: Mapped[Benefit]
    percent: Mapped[Decimal] = mapped_column(default=Decimal(0))
    amount: Mapped[Minor] = mapped_column(default=0)
    cap: Mapped[Minor | None]
    minimum: Mapped[Minor] = mapped_column(default=0)
    # When empty, amounts are in the shop's currency and a plain percentage fits any currency.
    currency: Mapped[str | None] = mapped_column(String(3))
    first_day: Mapped[date | None]
    last_day: Mapped[date | None]
    usage_limit: Mapped[int | None]
    per_customer_limit: Mapped[int | None]
    # Orders that hold a use: paid ones, and open ones.
    times_used: Mapped[int] = mapped_column(default=0)
    first_order_only: Mapped[bool] = mapped_column(default=False)
    paid_by: Mapped[PaidBy] = mapped_column(default=PaidBy.ANY)
    # How many payments of a subscription get the discount, the first included.
    cycles: Mapped[int] = mapped_column(default=1)
    product_ids: Mapped[_Ids] = mapped_column(Document(_Ids), default=())
    plan_ids: Mapped[_Ids] = mapped_column(Document(_Ids), default=())
    category_ids: Mapped[_Ids] = mapped_column(Document(_Ids), default=())
    excluded_product_ids: Mapped[_Ids] = mapped_column(Document(_Ids), default=())
    excluded_category_ids: Mapped[_Ids] = mapped_column(Document(_Ids), default=())
    # For a single-use code: the coupon that it was made from.
    batch_of: Mapped[int | None] = mapped_column(ForeignKey("coupons.id"), index=True)
    created_at: Mapped[CreatedAt]

    @validates("code")
    def _keep_key(self, _name: str, code: str) -> str:
        self.key = fold(code)
        return " ".join(code.upper().split())

    @property
    def promotion(self) -> Promotion:
        return Promotion(
            benefit=self.benefit,
            percent=self.percent,
            amount=self.amount,
            cap=self.cap,
            minimum=self.minimum,
            product_ids=frozenset(self.product_ids),
            plan_ids=frozenset(self.plan_ids),
            category_ids=frozenset(self.category_ids),
            excluded_product_ids=frozenset(self.excluded_product_ids),
            excluded_category_ids=frozenset(self.excluded_category_ids),
        )

    def fits_currency(self, currency: str, shop_currency: str) -> bool:
        if self.currency:
            return currency == self.currency
        has_amounts = self.amount or self.minimum or self.cap is not None
        return currency == shop_currency or not has_amounts
