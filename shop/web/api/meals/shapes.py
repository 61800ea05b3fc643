from datetime import date
from typing import Generic, Literal, TypeVar

from pydantic import Field

from shop.carts.selection import MOST_LINES, MOST_UNITS
from shop.vouchers.rules import MOST_PER_ORDER
from shop.web.api.shapes import (
    CamelInput,
    CamelOutput,
    Filled,
    Line,
    MomentMs,
    Note,
    Number,
    Omittable,
    PageNumber,
    PageSize,
    Yes,
)

Data = TypeVar("Data")
Window = Literal["LUNCH", "DINNER"]
Method = Literal["UPI", "CARD", "NETBANKING", "WALLET", "OTHER"]
MOST_PER_PAGE = 50


class Answer(CamelOutput, Generic[Data]):
    success: Yes = True
    message: Omittable[str] = None
    data: Data


class Record(CamelOutput):
    id: str = Field(serialization_alias="_id")


class InZone(CamelInput):
    zone_id: Line | None = None


class Paged(CamelInput):
    page: PageNumber = 1
    limit: PageSize = Field(20, description=f"More than {MOST_PER_PAGE} counts as {MOST_PER_PAGE}.")

    @property
    def size(self) -> int:
        return min(self.limit, MOST_PER_PAGE)

    def among(self, total: int) -> "Pagination":
        return Pagination(
            total=total, page=self.page, limit=self.size, pages=-(-total // self.size)
        )


class Pagination(CamelOutput):
    total: int
    page: int
    limit: int
    pages: int


class SubscriptionFilter(Paged):
    status: Literal["ACTIVE", "EXPIRED", "CANCELLED", "PAUSED"] | None = None


class VoucherFilter(Paged):
    status: Literal["AVAILABLE", "REDEEMED", "EXPIRED", "RESTORED", "CANCELLED"] | None = None


class Purchase(CamelInput):
    plan_id: Filled
    payment_id: Line | None = None
    payment_method: Method | None = None


class Reason(CamelInput):
    reason: Note | None = None


class AboutBookedMeals(CamelInput):
    cancel_meals: bool | None = Field(
        None,
        description="Whether meals that the plan has booked are cancelled first. "
        "Left out, only a standing order's are.",
    )


class PlanCancellation(Reason, AboutBookedMeals):
    pass


class MenuDay(CamelInput):
    day: date | None = Field(None, alias="date", ge=date(2000, 1, 1), le=date(2999, 1, 1))


class PlanTerms(CamelOutput):
    name: str
    duration_days: int
    vouchers_per_day: int
    total_vouchers: int
    price: Number


class MealPlan(PlanTerms, Record):
    description: str
    original_price: Number
    badge: str | None
    features: list[str]
    display_order: int
    applicable_zone_ids: list[str]
    free_delivery: bool


class MealPlans(CamelOutput):
    plans: list[MealPlan]


class SubscriptionState(Record):
    user_id: str
    plan_snapshot: PlanTerms
    purchase_date: MomentMs
    start_date: MomentMs
    end_date: MomentMs
    total_vouchers_issued: int
    vouchers_used: int
    vouchers_remaining: int
    days_remaining: int
    voucher_expiry_date: MomentMs
    status: str = Field(description="ACTIVE, EXPIRED, CANCELLED or PAUSED")
    amount_paid: Number
    payment_id: Omittable[str] = None
    payment_method: Omittable[str] = None
    cancelled_at: Omittable[MomentMs] = None
    cancellation_reason: Omittable[str] = None
    refund_amount: Omittable[Number] = None


class MealSubscription(SubscriptionState):
    plan_id: str


class PlanBrief(Record):
    name: str
    duration_days: int
    badge: str | None


class ListedSubscription(SubscriptionState):
    plan_id: PlanBrief


class ActiveSubscription(Record):
    plan_name: str
    vouchers_remaining: int
    days_remaining: int
    expiry_date: MomentMs


class MySubscriptions(CamelOutput):
    subscriptions: list[ListedSubscription]
    active_subscription: ActiveSubscription | None
    total_vouchers_available: int
    pagination: Pagination


class Changed(CamelOutput):
    subscription: MealSubscription


class Purchased(Changed):
    vouchers_issued: int
    voucher_expiry_date: MomentMs


class Cancelled(Changed):
    vouchers_cancelled: int
    refund_eligible: bool
    refund_amount: Number | None
    refund_reason: str


class MealVoucher(Record):
    voucher_code: str
    user_id: str
    subscription_id: str
    meal_type: str = Field(description="LUNCH, DINNER or ANY")
    issued_date: MomentMs
    expiry_date: MomentMs
    status: str
    redeemed_at: Omittable[MomentMs] = None
    redeemed_order_id: Omittable[str] = None
    redeemed_kitchen_id: Omittable[str] = None
    redeemed_meal_window: Omittable[str] = None
    restored_at: Omittable[MomentMs] = None
    restoration_reason: Omittable[str] = None


class VoucherCounts(CamelOutput):
    available: int
    redeemed: int
    expired: int
    restored: int
    cancelled: int
    total: int


class MyVouchers(CamelOutput):
    vouchers: list[MealVoucher]
    summary: VoucherCounts
    pagination: Pagination


class Slot(MenuDay):
    meal_window: Window | None = None


class EligibilityQuestion(Slot):
    kitchen_id: Filled
    menu_type: Filled = Field(description="MEAL_MENU or ON_DEMAND_MENU")
    main_course_quantity: int = Field(1, ge=0, le=MOST_UNITS)


class Cutoff(CamelOutput):
    is_past_cutoff: bool
    cutoff_time: str
    message: str


class Eligibility(CamelOutput):
    can_use_voucher: bool
    available_vouchers: int
    max_redeemable: int
    cutoff_info: Omittable[Cutoff] = None
    reason: Omittable[str] = None


class MealKitchen(Record):
    name: str
    description: str
    zone_id: str
    zone_name: str
    lunch_cutoff: str
    dinner_cutoff: str
    delivery_fee: Number
    lunch_delivery: str
    dinner_delivery: str
    closed_weekdays: list[int] = Field(description="Monday is 0.")


class Kitchens(CamelOutput):
    kitchens: list[MealKitchen]


class Dish(Record):
    name: str
    description: str
    image: str
    price: Number
    menu_type: str
    is_main_course: bool
    meal_window: str = Field(description="LUNCH, DINNER or ANY")
    is_available: bool = Field(description="On `date`, or else today.")
    is_veg: bool | None


class KitchenMenu(CamelOutput):
    kitchen: MealKitchen
    items: list[Dish]


class WantedDish(CamelInput):
    menu_item_id: Filled
    quantity: int = Field(1, ge=1, le=MOST_UNITS)


class DeliveryAddress(CamelInput):
    name: Line | None = None
    phone: Line | None = Field(None, description="Needed unless the account has one.")
    street: Filled
    city: Filled
    postal_code: Line | None = None


class NewMealOrder(Slot):
    kitchen_id: Filled
    meal_window: Window
    items: list[WantedDish] = Field(min_length=1, max_length=MOST_LINES)
    voucher_count: int = Field(0, ge=0, le=MOST_PER_ORDER)
    delivery_address: DeliveryAddress
    note: Note | None = None


class OrderedItem(CamelOutput):
    name: str
    quantity: int
    total: Number


class MealOrder(Record):
    order_number: str
    status: str
    kitchen_id: str | None
    day: date | None = Field(serialization_alias="date")
    meal_window: str | None
    items: list[OrderedItem]
    vouchers_used: int
    voucher_coverage: Number
    total: Number
    amount_due: Number
    currency: str
    order_url: str = Field(description="The order's page, where anything due can be paid.")


class OneOrder(CamelOutput):
    order: MealOrder
