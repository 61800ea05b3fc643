"""Asking for a plan, and saying that it has been paid for."""

from collections.abc import Iterator
from contextlib import contextmanager

from shop.carts.selection import PlanChoice, Selection
from shop.core.money import Money
from shop.coupons.faults import CouponRefused, Fault
from shop.orders.models import Order, Origin
from shop.pricing.basket import Benefit
from shop.sales.paying.claims import Transfer, place_with_claim, submit_claim
from shop.sales.paying.plan_purchase import transfer_provider
from shop.sales.placing.place import place
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.plan_offer import PlanUnavailable
from shop.sales.quoting.preview import Preview
from shop.sales.quoting.repricing import try_code
from shop.web.api.billing import shapes
from shop.web.api.billing.pricing import membership_plan
from shop.web.api.billing.records import STATUSES, find_request, plan_uuid
from shop.web.api.callers import Who, caller
from shop.web.api.dialects import BILLING, ApiError, Invalid
from shop.web.api.routes import Api
from shop.web.api.shapes import as_number, percent_of, plain, uuid_of
from shop.web.sessions import visitor

api = Api("buying", BILLING)

_INVALID = "Invalid or inactive coupon code"
_COUPON_MESSAGES: dict[str, str] = {
    Fault.UNKNOWN: _INVALID,
    Fault.INACTIVE: _INVALID,
    Fault.NOT_STARTED: _INVALID,
    Fault.GATEWAY_ONLY: _INVALID,
    Fault.EXPIRED: "Coupon has expired",
    Fault.USED_UP: "Coupon usage limit reached",
    Fault.USED_BY_CUSTOMER: "Coupon usage limit reached",
    Fault.CURRENCY: "Coupon currency mismatch",
}


@api.route("POST", "/billing-local/requests", Who.CUSTOMER, status=201)
def create_request(body: shapes.NewRequest) -> shapes.PlanRequest:
    """Ask for a plan that has been paid for by transfer"""
    transfer = _transfer(body)
    if transfer_provider(transfer.provider) != transfer.provider:
        raise Invalid({"provider": "The shop does not take payments that way"})
    with _contract_messages():
        selection = _priced(body, transfer.provider).selection
        return _request(place_with_claim(selection, Buyer.of(caller()), transfer))


@api.route("POST", "/billing-local/drafts", Who.CUSTOMER, status=201)
def create_draft(body: shapes.WantedPlan) -> shapes.PlanRequest:
    """Order a plan, to pay for it afterwards"""
    with _contract_messages():
        selection = _priced(body, transfer_provider()).selection
        return _request(place(selection, Buyer.of(caller()), origin=Origin.API))


@api.route("POST", "/billing-local/payments", Who.CUSTOMER)
def submit_payment(body: shapes.NewPayment) -> shapes.Accepted:
    """Send the payment for a draft or a rejected request"""
    submit_claim(find_request(body.request_id, Order.customer_id == caller().id), _transfer(body))
    return shapes.Accepted(success=True)


@api.route("POST", "/billing-local/coupons/validate", Who.CUSTOMER, preview=True)
def validate_coupon(body: shapes.CouponQuestion) -> shapes.ValidCoupon:
    """See what a coupon takes off a plan"""
    with _contract_messages():
        seen = _priced(body, transfer_provider())
    if not seen.plan or not (promotion := seen.basket.promotion):
        raise ApiError(400, _INVALID)
    priced, currency = seen.quote, seen.currency
    is_share = promotion.benefit is Benefit.PERCENTAGE
    per_seat = promotion.benefit is Benefit.PER_SEAT
    value = promotion.percent if is_share else Money(promotion.amount, currency).decimal
    return shapes.ValidCoupon(
        valid=True,
        coupon=shapes.CouponTerms(
            code=seen.coupon_code,
            discount_type="percentage" if is_share else "flat_per_seat" if per_seat else "flat",
            discount_amount=str(plain(value)),
            description=seen.coupon.description if seen.coupon else "",
        ),
        pricing=shapes.CouponPricing(
            original_price=as_number(priced.subtotal, currency),
            discount_amount=as_number(priced.coupon_discount, currency),
            final_price=as_number(priced.total, currency),
            currency=currency,
            savings_percentage=percent_of(priced.coupon_discount, priced.subtotal),
        ),
        plan=shapes.NamedPlan(
            id=uuid_of(seen.plan.plan.uid), name=seen.plan.plan.name, duration=body.duration
        ),
    )


@contextmanager
def _contract_messages() -> Iterator[None]:
    try:
        yield
    except CouponRefused as refused:
        raise ApiError(400, _COUPON_MESSAGES.get(refused.fault, refused.message)) from None
    except PlanUnavailable:
        raise ApiError(400, "This plan has no manual price for that duration") from None


def _priced(wanted: shapes.WantedPlan, provider: str) -> Preview:
    choice = PlanChoice(membership_plan(wanted.plan_id).id, wanted.duration)
    selection = Selection(plan=choice, provider=provider, country=wanted.country_code or "")
    tried = try_code(selection, wanted.coupon_code or "", Buyer.of(caller()), visitor=visitor())
    if tried.code_refusal:
        raise tried.code_refusal
    return tried.preview


def _transfer(proof: shapes.PaymentProof) -> Transfer:
    return Transfer(
        proof.provider.lower(), proof.transaction_id, proof.sender_number or "", proof.note or ""
    )


def _request(order: Order) -> shapes.PlanRequest:
    return shapes.PlanRequest(
        id=uuid_of(order.uid),
        user_id=uuid_of(caller().uid),
        plan_id=plan_uuid(order.plan_id),
        status=STATUSES[order.status],
        amount_snapshot=as_number(order.total, order.currency),
        duration_snapshot=order.plan.days if order.plan else None,
        currency=order.currency,
        reference=order.reference,
        created_at=order.created_at,
        updated_at=order.updated_at,
    )
