from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from shop.web.api.shapes import CamelInput, CamelOutput, Number, Omittable, Yes

VariantType = Literal["SACHETS", "STAND_UP_POUCH"]


class SummaryChoices(CamelInput):
    variant_type: VariantType = "SACHETS"
    plan_duration_days: int | None = Field(None, description="SACHETS only. 180 when left out.")
    capsule_count: int | None = Field(None, description="30 or 60. STAND_UP_POUCH only.")
    coupon_code: Annotated[str, StringConstraints(strip_whitespace=True)] | None = Field(
        None, description="3 to 50 characters. When left out, the cart's own coupon applies."
    )


class BasePlanPrice(CamelOutput):
    currency: str
    amount: Number
    discounted_price: Number
    plan_type: str


class SummaryItem(CamelOutput):
    product_id: str
    title: str
    image: str
    variant: VariantType
    quantity: int
    base_plan_price: BasePlanPrice
    membership_discount: Number


class SummaryCart(CamelOutput):
    items: list[SummaryItem]


class SupplyPlan(CamelOutput):
    plan_key: str
    label: str
    duration_days: int
    capsule_count: int
    total_amount: Number
    discounted_price: Number
    save_percentage: Number
    supplements_count: int
    per_month_amount: Number
    per_delivery_amount: Number
    features: list[str]
    is_recommended: bool
    is_selected: bool


class SummaryPricing(CamelOutput):
    subtotal: Number
    plan_discount: Number
    plan_discount_percentage: Number
    membership_discount_total: Number
    coupon_discount_amount: Number
    shipping_amount: Number
    tax_amount: Number
    tax_rate: Number
    tax_included: bool
    total_amount: Number
    total_discounted_price: Number
    total_discount_amount: Number
    save_percentage: Number
    grand_total: Number
    currency: str


class SummaryCoupon(CamelOutput):
    code: str
    is_valid: bool
    discount_amount: Number
    message: str


class Suggestion(CamelOutput):
    product_id: str
    title: str
    image: str
    price: Number
    variant: VariantType


class Summary(CamelOutput):
    cart: SummaryCart
    subscription_plans: list[SupplyPlan]
    pricing: SummaryPricing
    coupon: Omittable[SummaryCoupon] = None
    suggested_products: list[Suggestion]


class SummaryAnswer(CamelOutput):
    success: Yes
    data: Summary
