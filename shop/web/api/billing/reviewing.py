"""What staff do."""

from datetime import timedelta

from sqlalchemy import func, or_, select
from sqlalchemy.orm import contains_eager

from shop.checkout.claims import approve_claim, reject_claim
from shop.checkout.due_work import expire_due
from shop.core import clock
from shop.core.db import db
from shop.core.scope import first
from shop.orders.models import Order, OrderKind
from shop.orders.status import OrderStatus
from shop.payments.models import Claim, ClaimStatus
from shop.payments.review_queue import twins_of, waiting_claims
from shop.plans.models import Plan
from shop.subscriptions.memberships import IS_ACTIVE_MEMBERSHIP, REMINDER_LEAD, lapse_boundary
from shop.subscriptions.models import Subscription
from shop.web.api.billing import shapes
from shop.web.api.callers import Who, caller
from shop.web.api.dialects import BILLING, ApiError
from shop.web.api.routes import Api
from shop.web.api.shapes import as_number, uid_in, uuid_of

api = Api("reviewing", BILLING)

_FOR_A_PLAN = Order.plan_id.is_not(None)


@api.route("GET", "/billing-local/submissions/pending", Who.REVIEWER)
def pending_submissions() -> list[shapes.PendingSubmission]:
    """List the payments for plans that await review, oldest first"""
    with_customers = contains_eager(Claim.order).selectinload(Order.customer)
    claims = db.session.scalars(waiting_claims().where(_FOR_A_PLAN).options(with_customers)).all()
    twins = twins_of(claims)
    return [
        shapes.PendingSubmission(
            id=uuid_of(claim.uid),
            request_id=uuid_of(claim.order.uid),
            user_id=uuid_of(user.uid),
            user_name=user.name,
            user_email=user.email,
            transaction_id=claim.transaction_id,
            provider=claim.provider,
            amount_snapshot=as_number(claim.amount, claim.order.currency),
            currency=claim.order.currency,
            payment_date=claim.created_at,
            status=claim.status,
            is_duplicate=any(
                twin.id < claim.id or twin.status is ClaimStatus.VERIFIED
                for twin in twins[claim.id]
            ),
        )
        for claim in claims
        if (user := claim.order.customer)
    ]


@api.route("POST", "/billing-local/submissions/<submission_id>/review", Who.REVIEWER)
def review_submission(submission_id: str, body: shapes.Decision) -> shapes.Reviewed:
    """Approve or reject a payment"""
    claim = first(Claim, Claim.uid == uid_in(submission_id), Claim.order.has(_FOR_A_PLAN))
    if claim is None:
        raise ApiError(404, "Submission not found")
    if body.action == "reject":
        reject_claim(claim, by=caller(), reason=body.reason or "The payment could not be verified")
        return shapes.Reviewed(success=True, status="rejected")
    order = approve_claim(claim, by=caller(), note=body.reason or "").order
    granted = first(Subscription, Subscription.id == order.subscription_id)
    if order.status is not OrderStatus.PAID or granted is None:
        return shapes.Reviewed(success=True, status="flagged")
    return shapes.Reviewed(success=True, status="active", end_date=granted.ends_at)


@api.route("POST", "/billing-local/expiries", Who.REVIEWER)
def run_expiries() -> shapes.Expiries:
    """Expire now whatever is due"""
    return shapes.Expiries(expired_count=expire_due().subscriptions)


@api.route("GET", "/billing-local/analytics", Who.REVIEWER)
def billing_analytics() -> shapes.Analytics:
    """Count members, submissions and recent membership sales"""
    now, ends_at, rows = clock.now(), Subscription.ends_at, db.session.execute
    members = (
        select(Plan.key, func.count(), func.count().filter(ends_at <= now + REMINDER_LEAD))
        .join(Subscription, Subscription.plan_id == Plan.id)
        .where(IS_ACTIVE_MEMBERSHIP, or_(ends_at.is_(None), ends_at > lapse_boundary()))
    )
    claims = select(Claim.status, func.count()).join(Claim.order).where(_FOR_A_PLAN)
    sales = select(Order.currency, func.count(), func.sum(Order.total)).where(
        Order.kind == OrderKind.MEMBERSHIP,
        Order.status == OrderStatus.PAID,
        Order.paid_at > now - timedelta(days=30),
    )
    by_plan = rows(members.group_by(Plan.key)).all()
    by_status = {status: count for status, count in rows(claims.group_by(Claim.status))}  # noqa: C416
    return shapes.Analytics(
        active_subscriptions={key: count for key, count, _ending in by_plan},
        expiring_in_7_days=sum(ending for _key, _count, ending in by_plan),
        submissions={status.value: by_status.get(status, 0) for status in ClaimStatus},
        sales_last_30_days=[
            shapes.Takings(currency=currency, orders=count, amount=as_number(int(total), currency))
            for currency, count, total in rows(sales.group_by(Order.currency))
        ],
    )
