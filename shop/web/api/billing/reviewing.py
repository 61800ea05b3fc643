"""What staff do."""

from sqlalchemy.orm import contains_eager

from shop.accounts.roles import Permission
from shop.core.db import db
from shop.core.scope import first
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.models import Claim, ClaimStatus
from shop.payments.review_queue import twins_of, waiting_claims
from shop.reports.dashboard import figures
from shop.sales.paying.claims import approve_claim, reject_claim
from shop.sales.upkeep.due_work import expire_due
from shop.subscriptions.models import Subscription, SubscriptionKind
from shop.web.api.billing import shapes
from shop.web.api.callers import FORBIDDEN, Who, caller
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
def billing_analytics(query: shapes.LastDays) -> shapes.Analytics:
    """Get the dashboard's figures for members, reviews and revenue

    Only for staff who may see the dashboard.
    """
    if not caller().can(Permission.VIEW_REPORTS):
        raise ApiError(403, FORBIDDEN)
    found = figures(query.days)
    members = next(each for each in found.subscribers if each.kind is SubscriptionKind.MEMBERSHIP)
    return shapes.Analytics(
        first_day=found.period.first,
        last_day=found.period.last,
        active_subscriptions=members.active,
        expiring_in_7_days=members.expiring,
        churn_percent=members.churn_percent,
        pending_submissions=found.waiting.count,
        approved_submissions=found.approvals.count,
        median_approval_seconds=found.approvals.median_seconds,
        revenue=[
            shapes.Takings(
                currency=each.currency,
                received=as_number(each.received, each.currency),
                refunded=as_number(each.refunded, each.currency),
                net=as_number(each.net, each.currency),
            )
            for each in found.revenue
        ],
    )
