from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from flask_babel import gettext as _
from sqlalchemy import CheckConstraint, ForeignKey, Index, UniqueConstraint
from sqlalchemy.engine.default import DefaultExecutionContext
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.accounts.models import User
from shop.accounts.searching import keep_searchable
from shop.catalog.kitchens import Kitchen, MealWindow
from shop.catalog.pictures import Picture
from shop.core.columns import CreatedAt, Currency, Document, Minor, Uid, UpdatedAt
from shop.core.contact import Address
from shop.core.db import unique_where
from shop.core.errors import Refusal
from shop.core.ids import new_token
from shop.core.scope import ShopRecord
from shop.orders.status import MOVES, OPEN, Fulfilment, OrderStatus
from shop.plans.models import PlanSnapshot
from shop.pricing.quote import TaxShare

_DISCOUNTS = "agreed_discount - plan_discount - member_discount - voucher_cover - coupon_discount"


class OrderKind(StrEnum):
    GOODS = "goods"
    MEAL = "meal"
    MEMBERSHIP = "membership"
    MEAL_PLAN = "meal_plan"


class Origin(StrEnum):
    STOREFRONT = "storefront"
    API = "api"
    TRADE = "trade"
    RENEWAL = "renewal"
    STAFF = "staff"
    STANDING = "standing"


class LineKind(StrEnum):
    ITEM = "item"
    SUPPLY = "supply"
    PLAN = "plan"
    SHIPPING = "shipping"
    FEE = "fee"


GOODS_LINES = (LineKind.ITEM, LineKind.SUPPLY)
# An order counts these in its `shipping`, and not in its subtotal.
CHARGES = (LineKind.SHIPPING, LineKind.FEE)


def _first_fulfilment(context: DefaultExecutionContext) -> Fulfilment:
    kind = context.get_current_parameters()["kind"]  # type: ignore[no-untyped-call]
    return Fulfilment.TO_SEND if kind in (OrderKind.GOODS, OrderKind.MEAL) else Fulfilment.NONE


class Priced:
    """The amounts of a quote. An order's are the sums of its lines'."""

    subtotal: Mapped[Minor] = mapped_column(default=0)
    agreed_discount: Mapped[Minor] = mapped_column(default=0)
    plan_discount: Mapped[Minor] = mapped_column(default=0)
    member_discount: Mapped[Minor] = mapped_column(default=0)
    vouchers: Mapped[int] = mapped_column(default=0)
    voucher_cover: Mapped[Minor] = mapped_column(default=0)
    coupon_discount: Mapped[Minor] = mapped_column(default=0)
    tax: Mapped[Minor] = mapped_column(default=0)
    total: Mapped[Minor] = mapped_column(default=0)


AMOUNTS = tuple(Priced.__annotations__)


class OrderLine(Priced, ShopRecord):
    __tablename__ = "order_lines"
    __table_args__ = (
        CheckConstraint(f"subtotal - {_DISCOUNTS} >= 0", name="not_negative"),
        CheckConstraint(f"subtotal - {_DISCOUNTS} IN (total, total - tax)", name="adds_up"),
    )

    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), index=True)
    kind: Mapped[LineKind]
    product_id: Mapped[int | None] = mapped_column(ForeignKey("products.id"), index=True)
    variant_id: Mapped[int | None] = mapped_column(ForeignKey("variants.id"), index=True)
    title: Mapped[str]
    label: Mapped[str] = mapped_column(default="")
    sku: Mapped[str] = mapped_column(default="")
    picture: Mapped[Picture | None] = mapped_column(Document(Picture))
    quantity: Mapped[Decimal]
    unit_price: Mapped[Minor]
    tax_percent: Mapped[Decimal]
    # Of shipping that is taxed at the goods' rates.
    tax_shares: Mapped[tuple[TaxShare, ...] | None] = mapped_column(Document(tuple[TaxShare, ...]))
    # Of the quantity: what will never be sent, what has been, and what came back of that.
    cancelled: Mapped[Decimal] = mapped_column(default=Decimal(0))
    sent: Mapped[Decimal] = mapped_column(default=Decimal(0))
    returned: Mapped[Decimal] = mapped_column(default=Decimal(0))
    # Units that are no longer in its price, though no refund was made for them.
    uncharged: Mapped[Decimal] = mapped_column(default=Decimal(0))
    # The stock set aside for what is still to send, while the order holds it. Zero if untracked.
    stock_units: Mapped[int] = mapped_column(default=0)
    # The stock that has left for good: sent or written off, less what was put back.
    stock_gone: Mapped[int] = mapped_column(default=0)

    @property
    def is_goods(self) -> bool:
        return self.kind in GOODS_LINES

    @property
    def to_send(self) -> Decimal:
        return self.quantity - self.cancelled - self.sent if self.is_goods else Decimal(0)

    @property
    def with_customer(self) -> Decimal:
        return self.sent - self.returned


class Order(Priced, ShopRecord):
    __tablename__ = "orders"
    __table_args__ = (
        UniqueConstraint("shop_id", "number"),
        UniqueConstraint("shop_id", "reference"),
        UniqueConstraint("shop_id", "checkout_key"),
        CheckConstraint(
            f"total >= 0 AND total = subtotal - {_DISCOUNTS} + shipping"
            " + CASE WHEN tax_included THEN 0 ELSE tax END",
            name="adds_up",
        ),
        unique_where(
            "one_open_renewal",
            "subscription_id",
            where="origin = 'renewal' AND status IN ('awaiting_payment', 'in_review', 'rejected')",
        ),
        Index(None, "shop_id", "id"),
        Index(None, "shop_id", "status", "due_at"),
        Index(None, "shop_id", "email"),
        Index(None, "shop_id", "phone"),
        Index(None, "shop_id", "kind", "fulfilment", "status"),
        Index(None, "kitchen_id", "meal_day"),
    )

    uid: Mapped[Uid]
    number: Mapped[str]
    # Short and random: customers type it into a transfer, and it must not hint at another order.
    reference: Mapped[str]
    token: Mapped[str] = mapped_column(unique=True, default=new_token)
    # One per showing of an order form, so that posting the form twice makes one order.
    checkout_key: Mapped[str | None]
    kind: Mapped[OrderKind]
    origin: Mapped[Origin]
    status: Mapped[OrderStatus]
    # Where its goods are, whatever its money is doing. `orders/goods.py` derives it.
    fulfilment: Mapped[Fulfilment] = mapped_column(default=_first_fulfilment)
    # A cash order is not sent before staff have rung its customer, or before its advance is paid.
    awaits_call: Mapped[bool] = mapped_column(default=False)
    awaits_advance: Mapped[bool] = mapped_column(default=False)
    advance: Mapped[Minor] = mapped_column(default=0)
    # The order whose returned goods this one is sent in exchange for.
    replaces_id: Mapped[int | None] = mapped_column(ForeignKey("orders.id"), index=True)
    # Whether its stock, coupon use and vouchers are set aside. A paid order keeps them.
    holding: Mapped[bool] = mapped_column(default=False)
    # Why staff should look at it, by cause. `orders/flags.py` writes this and `attention`.
    flags: Mapped[dict[str, str]] = mapped_column(
        Document(dict[str, str]), default=dict, server_default="{}"
    )
    # The same, one flag a line; empty when all is well.
    attention: Mapped[str] = mapped_column(default="")

    customer_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"), index=True)
    # A guest's link keeps working after the order joins an account.
    by_guest: Mapped[bool] = mapped_column(default=False)
    email: Mapped[str | None]
    name: Mapped[str] = mapped_column(default="")
    phone: Mapped[str] = mapped_column(default="")
    search_text: Mapped[str] = mapped_column(default="")
    address: Mapped[Address | None] = mapped_column(Document(Address))
    # When it differs from the delivery address.
    billing_address: Mapped[Address | None] = mapped_column(Document(Address))
    # Of a buyer who orders for a business.
    company: Mapped[str] = mapped_column(default="", server_default="")
    tax_number: Mapped[str] = mapped_column(default="", server_default="")
    note: Mapped[str] = mapped_column(default="")
    language: Mapped[str | None]
    # Whose prices and tax applied. A plan has no address to say so, and its renewals need it.
    country: Mapped[str] = mapped_column(default="")

    currency: Mapped[Currency]
    tax_included: Mapped[bool]
    shipping: Mapped[Minor] = mapped_column(default=0)
    # The lasting id of its shipping method. None from before that was kept.
    shipping_id: Mapped[str | None]
    provider: Mapped[str] = mapped_column(default="")
    coupon_code: Mapped[str] = mapped_column(default="")
    coupon_id: Mapped[int | None] = mapped_column(ForeignKey("coupons.id"), index=True)
    # The discount is a later cycle of a coupon that the subscription carries, not a new use.
    coupon_carried: Mapped[bool] = mapped_column(default=False)

    term_days: Mapped[int | None]
    plan_id: Mapped[int | None] = mapped_column(ForeignKey("plans.id"))
    plan: Mapped[PlanSnapshot | None] = mapped_column(Document(PlanSnapshot))
    subscription_id: Mapped[int | None] = mapped_column(ForeignKey("subscriptions.id"), index=True)
    kitchen_id: Mapped[int | None] = mapped_column(ForeignKey("kitchens.id"))
    meal_day: Mapped[date | None]
    meal_window: Mapped[MealWindow | None]

    due_at: Mapped[datetime | None]
    paid_at: Mapped[datetime | None]
    # When what it granted was taken back, so that a refund and then a cancellation do that once.
    revoked_at: Mapped[datetime | None]
    # When its first parcel left, and the tracking of its latest.
    shipped_at: Mapped[datetime | None]
    tracking: Mapped[str] = mapped_column(default="")
    created_at: Mapped[CreatedAt]
    updated_at: Mapped[UpdatedAt]

    lines: Mapped[list[OrderLine]] = relationship(
        order_by=OrderLine.id, cascade="all, delete-orphan"
    )
    customer: Mapped[User | None] = relationship()
    kitchen: Mapped[Kitchen | None] = relationship()

    @property
    def label(self) -> str:
        return f"#{self.number}"

    @property
    def is_open(self) -> bool:
        return self.status in OPEN

    @property
    def has_started_supply(self) -> bool:
        """It stays so while the difference after an edit is still to be paid."""
        is_first = self.term_days is not None and self.origin is not Origin.RENEWAL
        return is_first and self.subscription_id is not None and self.revoked_at is None

    @property
    def items(self) -> list[OrderLine]:
        return [line for line in self.lines if line.kind not in CHARGES]

    @property
    def goods(self) -> list[OrderLine]:
        return [line for line in self.lines if line.is_goods]

    @property
    def shipping_line(self) -> OrderLine | None:
        return next((line for line in self.lines if line.kind is LineKind.SHIPPING), None)

    @property
    def fee_line(self) -> OrderLine | None:
        return next((line for line in self.lines if line.kind is LineKind.FEE), None)

    @property
    def fee(self) -> int:
        return self.fee_line.subtotal if self.fee_line else 0

    def as_priced(self, amounts: Priced) -> int:
        """Its own total or a line's, with tax only if its prices include that."""
        return amounts.total if self.tax_included else amounts.total - amounts.tax

    def add_up(self) -> None:
        """Call after changing the amounts of its lines."""
        sums = {name: sum(getattr(line, name) for line in self.lines) for name in AMOUNTS}
        charges = sum(line.subtotal for line in self.lines if line.kind in CHARGES)
        for name, amount in (sums | {"subtotal": sums["subtotal"] - charges}).items():
            setattr(self, name, amount)
        self.shipping = charges

    @property
    def ships_by(self) -> str:
        """The id of its shipping method, which was once only its name."""
        if self.shipping_id is not None:
            return self.shipping_id
        return self.shipping_line.title if self.shipping_line else ""

    def can_move_to(self, status: OrderStatus) -> bool:
        return status in MOVES[self.status]

    def move_to(self, status: OrderStatus) -> None:
        if status is self.status:
            return
        if not self.can_move_to(status):
            raise Refusal(_("This order has changed, and that can no longer be done."))
        self.status = status


keep_searchable(Order)
