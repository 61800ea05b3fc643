from datetime import date
from typing import Annotated, Any, Literal

from pydantic import Field, StringConstraints

from shop.plans.models import Interval
from shop.reports.dashboard import MOST_DAYS, USUAL_DAYS
from shop.web.api.shapes import (
    CamelInput,
    CamelOutput,
    Filled,
    Input,
    Line,
    Moment,
    Note,
    Number,
    Omittable,
    Output,
    PageNumber,
    PageSize,
    Yes,
)

Country = Annotated[str, StringConstraints(pattern="^[A-Za-z]{2}$", to_upper=True)]
RequestStatus = Literal["draft", "pending_verification", "rejected", "completed"]


class PriceFilter(CamelInput):
    interval: Interval | None = None
    country_code: Country | None = None


class Price(Output):
    id: str
    provider: str
    currency: str
    amount: Number
    paddle_price_id: str | None


class PricedPlan(Output):
    id: str
    name: str
    plan_key: str
    display_features: str
    features: dict[str, Any]
    is_paddle_enabled: bool
    prices: dict[str, list[Price]] = Field(description="By interval.")


class WantedPlan(CamelInput):
    plan_id: Filled
    duration: Interval
    coupon_code: Line | None = None
    country_code: Country | None = None


class CouponQuestion(WantedPlan):
    coupon_code: Filled


class PaymentProof(CamelInput):
    transaction_id: Filled
    provider: Filled = Field(description="bkash, nagad, rocket, or another transfer of the shop's.")
    sender_number: Line | None = None
    note: Note | None = None


class NewRequest(PaymentProof, WantedPlan):
    pass


class NewPayment(PaymentProof):
    request_id: Filled


class HistoryPage(CamelInput):
    page: PageNumber = 1
    limit: PageSize = Field(10, description="More than 100 counts as 100.")


class Decision(CamelInput):
    action: Literal["approve", "reject"]
    reason: Note | None = None


class PlanRequest(Output):
    id: str
    user_id: str
    plan_id: str
    status: RequestStatus
    amount_snapshot: Number
    duration_snapshot: int | None
    currency: str
    reference: str
    created_at: Moment
    updated_at: Moment


class CouponTerms(Output):
    code: str
    discount_type: Literal["percentage", "flat", "flat_per_seat"]
    discount_amount: str
    description: str


class CouponPricing(Output):
    original_price: Number
    discount_amount: Number
    final_price: Number
    currency: str
    savings_percentage: Number


class NamedPlan(Output):
    id: str
    name: str
    duration: str


class ValidCoupon(Output):
    valid: Yes
    coupon: CouponTerms
    pricing: CouponPricing
    plan: NamedPlan


class Accepted(Output):
    success: Yes


class CurrentTerm(Output):
    status: Literal["active", "expired"]
    start_date: Moment
    end_date: Moment | None
    plan_id: str
    plan_key: str
    in_grace: bool
    features: dict[str, Any]


class PendingRequest(Output):
    id: str
    status: RequestStatus
    created_at: Moment
    amount: Number
    plan_id: str


class BillingStatus(Output):
    current: CurrentTerm | None
    pending: PendingRequest | None
    features: dict[str, Any] = Field(description="What the customer may use now.")


class Submission(Output):
    id: str
    transaction_id: str
    provider: str
    sender_number: str | None
    status: str
    verification_notes: str | None
    created_at: Moment


class PastRequest(Output):
    id: str
    status: RequestStatus
    order_status: str = Field(
        description="Tells a request that is cancelled, expired or on hold from a rejected one."
    )
    amount: Number
    currency: str
    duration: int | None
    created_at: Moment
    updated_at: Moment
    plan_name: str
    submissions: list[Submission]


class HistoryMeta(CamelOutput):
    total: int
    page: int
    limit: int
    total_pages: int


class History(Output):
    data: list[PastRequest]
    meta: HistoryMeta


class Requester(Output):
    id: str
    name: str
    email: str | None


class RequestDetail(PastRequest):
    user: Requester
    plan: NamedPlan


class PendingSubmission(Output):
    id: str
    request_id: str
    user_id: str
    user_name: str
    user_email: str | None
    transaction_id: str
    provider: str
    amount_snapshot: Number
    currency: str
    payment_date: Moment
    status: str
    is_duplicate: bool


class Reviewed(CamelOutput):
    success: Yes
    status: Literal["active", "rejected", "flagged"] = Field(
        description="`flagged`: the money is booked, but the plan could not be granted."
    )
    end_date: Omittable[Moment] = None


class Expiries(CamelOutput):
    expired_count: int


class LastDays(Input):
    days: int = Field(USUAL_DAYS, ge=1, le=MOST_DAYS, description="Ending today, in shop time.")


class Takings(Output):
    currency: str
    received: Number
    refunded: Number
    net: Number


class Analytics(Output):
    first_day: date
    last_day: date
    active_subscriptions: int = Field(description="Members on a paid plan.")
    expiring_in_7_days: int
    churn_percent: float | None
    pending_submissions: int = Field(description="For plans and goods alike.")
    approved_submissions: int
    median_approval_seconds: int | None
    revenue: list[Takings] = Field(description="The whole shop's, without test payments.")
