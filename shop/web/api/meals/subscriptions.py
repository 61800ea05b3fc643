from typing import Any, get_args

from sqlalchemy import select

from shop.audit.log import Event
from shop.carts.selection import PlanChoice, Selection
from shop.catalog.kitchens import Zone
from shop.core.db import db
from shop.core.scope import every, first, one
from shop.orders.models import Order
from shop.payments.models import Claim, ClaimStatus, Payment
from shop.payments.providers import PROVIDERS, TEST_PROVIDER
from shop.plans.models import Interval, Plan, PlanKind, PlanSnapshot
from shop.plans.offers import plans_on_sale
from shop.sales.paying.plan_purchase import purchase_plan, transfer_provider
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.plan_offer import PlanUnavailable, offer_of
from shop.sales.undoing import meal_plans
from shop.shops.current import current_shop
from shop.subscriptions.finding import subscriptions_of
from shop.subscriptions.models import Subscription, SubscriptionKind
from shop.vouchers.wallet import usage_of, wallet_summary
from shop.web.api.callers import Who, caller
from shop.web.api.dialects import MEALS, ApiError
from shop.web.api.meals import shapes
from shop.web.api.meals.orders import one_order
from shop.web.api.meals.shapes import Answer, OneOrder, Purchased
from shop.web.api.routes import Api
from shop.web.api.shapes import as_number

api = Api("subscriptions", MEALS)

_ONE = "/api/subscriptions/<subscription_id>"
_NO_PLAN = "Plan not found or not available"


@api.route("GET", "/api/subscriptions/plans/active", Who.CUSTOMER)
def active_plans(query: shapes.InZone) -> Answer[shapes.MealPlans]:
    """List the meal plans on sale"""
    zones = {zone.id: zone.uid for zone in every(Zone)}
    # An unknown zone gets only the plans that are sold everywhere.
    zone_id = next((key for key, uid in zones.items() if uid == query.zone_id), 0)
    plans = []
    for plan in plans_on_sale(PlanKind.MEAL):
        choice = PlanChoice(plan.id, Interval.ONE_TIME, zone_id if query.zone_id else None)
        if offer := offer_of(plan, choice, current_shop().country, transfer_provider()):
            price = offer.price
            listed = shapes.MealPlan(
                id=plan.uid,
                description=plan.description,
                original_price=as_number(price.amount + price.saving, price.currency),
                badge=plan.badge or None,
                features=list(plan.highlights),
                display_order=plan.position,
                applicable_zone_ids=[zones[key] for key in plan.zone_ids if key in zones],
                free_delivery=plan.free_delivery,
                **dict(_terms(offer.snapshot)),
            )
            plans.append(listed)
    return Answer(message="Active subscription plans", data=shapes.MealPlans(plans=plans))


@api.route(
    "POST",
    "/api/subscriptions/purchase",
    Who.CUSTOMER,
    status={Answer[Purchased]: 201, Answer[OneOrder]: 202},
)
def purchase(body: shapes.Purchase) -> Answer[Purchased] | Answer[OneOrder]:
    """Buy a meal plan

    201 where the shop has test payments on. Elsewhere 202: vouchers follow the payment's approval.
    """
    if (plan := first(Plan, Plan.uid == body.plan_id, Plan.kind == PlanKind.MEAL)) is None:
        raise ApiError(404, _NO_PLAN)
    selection = Selection(plan=PlanChoice(plan.id, Interval.ONE_TIME))
    try:
        order = purchase_plan(
            selection, Buyer.of(caller()), body.payment_id or "", body.payment_method or ""
        )
    except PlanUnavailable:
        raise ApiError(404, _NO_PLAN) from None
    if order.subscription_id is None:
        waits = "Payment submitted for review" if body.payment_id else "Order awaiting payment"
        return Answer[OneOrder](message=waits, data=one_order(order))
    bought = _written(one(Subscription, Subscription.id == order.subscription_id))
    bought.payment_id, bought.payment_method = body.payment_id, body.payment_method
    data = Purchased(
        subscription=bought,
        vouchers_issued=bought.total_vouchers_issued,
        voucher_expiry_date=bought.voucher_expiry_date,
    )
    return Answer[Purchased](message="Subscription purchased successfully", data=data)


@api.route("GET", "/api/subscriptions/my-subscriptions", Who.CUSTOMER)
def my_subscriptions(query: shapes.SubscriptionFilter) -> Answer[shapes.MySubscriptions]:
    """List the customer's meal plans"""
    # Filtered here, since the status follows the dates. A customer has few.
    mine = _listed(list(db.session.scalars(subscriptions_of(caller(), SubscriptionKind.MEAL))))
    wanted = [each for each in mine if query.status in (None, each.status)]
    active = (
        shapes.ActiveSubscription(
            id=each.id,
            plan_name=each.plan_id.name,
            vouchers_remaining=each.vouchers_remaining,
            days_remaining=each.days_remaining,
            expiry_date=each.voucher_expiry_date,
        )
        for each in mine
        if each.status == "ACTIVE"
    )
    data = shapes.MySubscriptions(
        subscriptions=wanted[(query.page - 1) * query.size :][: query.size],
        active_subscription=next(active, None),
        total_vouchers_available=wallet_summary(caller().id).spendable,
        pagination=query.among(len(wanted)),
    )
    return Answer(message="My subscriptions", data=data)


@api.route("POST", f"{_ONE}/cancel", Who.CUSTOMER)
def cancel_subscription(
    subscription_id: str, body: shapes.PlanCancellation
) -> Answer[shapes.Cancelled]:
    """Cancel a meal plan

    Any refund is recorded as owed.
    """
    subscription = _own(subscription_id)
    outcome = meal_plans.cancel_meal_plan(
        subscription, body.reason or "", by=caller(), cancel_meals=body.cancel_meals
    )
    refund, used = outcome.refund, f"{outcome.used}/{outcome.issued}"
    reason = f"{used} vouchers used" if refund else f"Too many vouchers used: {used}"
    data = shapes.Cancelled(
        subscription=_written(subscription),
        vouchers_cancelled=outcome.vouchers_cancelled,
        refund_eligible=refund is not None,
        refund_amount=as_number(refund.minor, refund.currency) if refund else None,
        refund_reason=f"{reason} ({outcome.percent_used}%)",
    )
    return Answer(message="Subscription cancelled", data=data)


@api.route("POST", f"{_ONE}/pause", Who.CUSTOMER)
def pause_subscription(
    subscription_id: str, body: shapes.AboutBookedMeals
) -> Answer[shapes.Changed]:
    """Pause a meal plan"""
    meal_plans.pause_meal_plan(
        paused := _own(subscription_id), by=caller(), cancel_meals=body.cancel_meals
    )
    return Answer(message="Subscription paused", data=shapes.Changed(subscription=_written(paused)))


@api.route("POST", f"{_ONE}/resume", Who.CUSTOMER)
def resume_subscription(subscription_id: str) -> Answer[shapes.Changed]:
    """Resume a meal plan"""
    meal_plans.resume_meal_plan(resumed := _own(subscription_id), by=caller())
    data = shapes.Changed(subscription=_written(resumed))
    return Answer(message="Subscription resumed", data=data)


def _own(uid: str) -> Subscription:
    mine = subscriptions_of(caller(), SubscriptionKind.MEAL).where(Subscription.uid == uid)
    if (subscription := db.session.scalars(mine).first()) is None:
        raise ApiError(404, "Subscription not found")
    return subscription


def _terms(plan: PlanSnapshot) -> shapes.PlanTerms:
    return shapes.PlanTerms(
        name=plan.name,
        duration_days=plan.days or 0,
        vouchers_per_day=plan.vouchers_per_day,
        total_vouchers=plan.total_vouchers,
        price=as_number(plan.price, plan.currency),
    )


def _written(subscription: Subscription) -> shapes.MealSubscription:
    (listed,) = _listed([subscription])
    fields: dict[str, Any] = dict(listed) | {"plan_id": listed.plan_id.id}
    return shapes.MealSubscription(**fields)


def _paid_with(orders: list[Order]) -> dict[int | None, tuple[str | None, str | None]]:
    """Each subscription's payment id and method."""
    bought = {order.id: order.subscription_id for order in orders}
    claims = every(Claim, Claim.order_id.in_(bought), Claim.status == ClaimStatus.VERIFIED)
    # A purchase files the method that the app named as its claim's note.
    named = {claim.key: claim.note for claim in claims}
    real = Payment.voided_at.is_(None) & (Payment.provider != TEST_PROVIDER.key)
    cards = [key for key, provider in PROVIDERS.items() if provider.paid_by_card]
    found = _said_in_test_purchases(bought)
    for payment in every(Payment, Payment.order_id.in_(bought), real, order_by=Payment.id):
        implied = "CARD" if payment.provider in cards else payment.provider.upper()
        known = (m for m in (named.get(payment.key), implied) if m in get_args(shapes.Method))
        found[bought[payment.order_id]] = payment.transaction_id, next(known, None) or "OTHER"
    return found


def _said_in_test_purchases(
    bought: dict[int, int | None],
) -> dict[int | None, tuple[str | None, str | None]]:
    """A test payment is booked under an id of its own, with the app's words as its evidence."""
    found = {}
    for event in every(Event, Event.order_id.in_(bought), Event.action == "payment.received"):
        if event.order_id and event.details.get("provider") == TEST_PROVIDER.key:
            said = event.details.get("evidence", "")
            method, _space, rest = said.partition(" ")
            named = method in get_args(shapes.Method)
            found[bought[event.order_id]] = (
                (rest or None, method) if named else (said or None, None)
            )
    return found


def _listed(subscriptions: list[Subscription]) -> list[shapes.ListedSubscription]:
    ids = [each.id for each in subscriptions]
    usage, listed = usage_of(ids), []
    plan_uids = {row.id: row.uid for row in db.session.execute(select(Plan.id, Plan.uid))}
    orders = every(Order, Order.subscription_id.in_(ids), Order.paid_at.is_not(None))
    paid = {order.subscription_id: order.total for order in orders}
    paid_with = _paid_with(orders)
    for each in subscriptions:
        plan, refund = each.plan, each.refund_amount
        payment_id, method = paid_with.get(each.id, (None, None))
        if not (plan and each.ends_at and each.vouchers_expire_at):
            raise RuntimeError(f"meal plan {each.uid} has no term")
        brief = shapes.PlanBrief(
            id=plan_uids[plan.plan_id],
            name=plan.name,
            duration_days=plan.days or 0,
            badge=plan.badge or None,
        )
        written = shapes.ListedSubscription(
            id=each.uid,
            user_id=caller().uid,
            plan_id=brief,
            plan_snapshot=_terms(plan),
            purchase_date=each.created_at,
            start_date=each.starts_at,
            end_date=each.ends_at,
            total_vouchers_issued=each.vouchers_issued,
            vouchers_used=usage[each.id].used,
            vouchers_remaining=usage[each.id].remaining,
            days_remaining=each.days_left or 0,
            voucher_expiry_date=each.vouchers_expire_at,
            status=each.status_now.upper(),
            amount_paid=as_number(paid.get(each.id, 0), each.currency),
            payment_id=payment_id,
            payment_method=method,
            cancelled_at=each.cancelled_at,
            cancellation_reason=each.cancellation_reason if each.cancelled_at else None,
            refund_amount=None if refund is None else as_number(refund, each.currency),
        )
        listed.append(written)
    return listed
