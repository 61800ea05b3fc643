"""What a price depends on. Amounts are minor units of the basket's currency."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

DAYS_PER_PACK = 30


@dataclass(frozen=True, slots=True)
class Item:
    unit_price: int
    quantity: int | Decimal
    tax_percent: Decimal = Decimal(0)
    product_id: int | None = None
    category_id: int | None = None
    plan_id: int | None = None
    # A supply is priced per pack of 30 days, and one unit lasts the basket's whole term.
    is_supply: bool = False
    takes_voucher: bool = False
    member_percent: Decimal = Decimal(0)
    member_amount_per_unit: int = 0
    agreed_discount: int = 0


@dataclass(frozen=True, slots=True)
class Term:
    days: int
    discount_percent: Decimal = Decimal(0)

    @property
    def packs(self) -> int:
        return self.days // DAYS_PER_PACK


@dataclass(frozen=True, slots=True)
class Delivery:
    price: int
    free_above: int | None = None
    tax_percent: Decimal = Decimal(0)
    # Taxed at the goods' rates instead, in proportion to their value.
    follows_goods: bool = False


@dataclass(frozen=True, slots=True)
class Fee:
    """For the way of paying. No discount reaches it, and a free order has none."""

    price: int
    tax_percent: Decimal = Decimal(0)


class Benefit(StrEnum):
    PERCENTAGE = "percentage"
    FIXED = "fixed"
    PER_SEAT = "per_seat"
    FREE_SHIPPING = "free_shipping"


@dataclass(frozen=True, slots=True)
class Promotion:
    """A coupon as far as the price is concerned: a set of products, a condition and a benefit."""

    benefit: Benefit
    percent: Decimal = Decimal(0)
    amount: int = 0
    cap: int | None = None
    minimum: int = 0
    product_ids: frozenset[int] = frozenset()
    plan_ids: frozenset[int] = frozenset()
    category_ids: frozenset[int] = frozenset()
    excluded_product_ids: frozenset[int] = frozenset()
    excluded_category_ids: frozenset[int] = frozenset()


@dataclass(frozen=True, slots=True)
class Basket:
    currency: str
    items: Sequence[Item]
    tax_included: bool = False
    term: Term = Term(DAYS_PER_PACK)
    vouchers: int = 0
    promotion: Promotion | None = None
    delivery: Delivery | None = None
    fee: Fee | None = None
