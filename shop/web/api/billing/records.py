"""What a customer has, and has asked for."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, select, true

from shop.core.db import db
from shop.core.paging import count_of, page_of
from shop.core.scope import every, first
from shop.orders.finding import orders_of
from shop.orders.models import Order, OrderKind
from shop.orders.status import OrderStatus
from shop.payments.models import Claim
from shop.plans.models import FREE_PLAN_KEY, Plan
from shop.subscriptions.memberships import membership_record
from shop.web.api.billing import shapes
from shop.web.api.callers import Who, caller, caller_reviews
from shop.web.api.dialects import BILLING, ApiError
from shop.web.api.routes import Api
from shop.web.api.shapes import as_number, uid_in, uuid_of

api = Api("records", BILLING)

STATUSES: dict[OrderStatus, shapes.RequestStatus] = {
    OrderStatus.DRAFT: "draft",
    OrderStatus.AWAITING_PAYMENT: "draft",
    OrderStatus.IN_REVIEW: "pending_verification",
    OrderStatus.PAID: "completed",
    OrderStatus.REJECTED: "rejected",
    OrderStatus.ON_HOLD: "rejected",
    OrderStatus.CANCELLED: "rejected",
    OrderStatus.EXPIRED: "rejected",
}
_MOST_PER_PAGE = 100
_IS_MEMBERSHIP = Order.kind == OrderKind.MEMBERSHIP


@api.route("GET", "/billing-local/status", Who.CUSTOMER)
def billing_status() -> shapes.BillingStatus:
    """Get the customer's plan, its features, and any request under review"""
    free = first(Plan, Plan.key == FREE_PLAN_KEY)
    features, current, pending = free.features if free else {}, None, None
    if (membership := membership_record(caller().id)) and membership.plan:
        if membership.is_running and not membership.is_free:
            features = membership.plan.features
        current = shapes.CurrentTerm(
            status="active" if membership.is_running else "expired",
            start_date=membership.starts_at,
            end_date=membership.ends_at,
            plan_id=plan_uuid(membership.plan_id),
            plan_key=membership.plan.key,
            in_grace=membership.in_grace,
            features=features,
        )
    waiting = orders_of(caller()).where(_IS_MEMBERSHIP, Order.status == OrderStatus.IN_REVIEW)
    if order := db.session.scalars(waiting.limit(1)).first():
        pending = shapes.PendingRequest(
            id=uuid_of(order.uid),
            status=STATUSES[order.status],
            created_at=order.created_at,
            amount=as_number(order.total, order.currency),
            plan_id=plan_uuid(order.plan_id),
        )
    return shapes.BillingStatus(current=current, pending=pending, features=features)


@api.route("GET", "/billing-local/history", Who.CUSTOMER)
def billing_history(query: shapes.HistoryPage) -> shapes.History:
    """List the customer's requests, newest first"""
    mine, size = orders_of(caller()).where(_IS_MEMBERSHIP), min(query.limit, _MOST_PER_PAGE)
    total = count_of(mine)
    meta = shapes.HistoryMeta(
        total=total, page=query.page, limit=size, total_pages=-(-total // size)
    )
    return shapes.History(data=_past(page_of(mine, query.page, size).rows), meta=meta)


@api.route("GET", "/billing-local/requests/<request_id>", Who.CUSTOMER)
def request_detail(request_id: str) -> shapes.RequestDetail:
    """Get one request

    A customer gets their own. Staff who review payments get anyone's.
    """
    order = find_request(
        request_id, true() if caller_reviews() else Order.customer_id == caller().id
    )
    user, plan = order.customer, order.plan
    assert user
    assert plan
    return shapes.RequestDetail(
        user=shapes.Requester(id=uuid_of(user.uid), name=user.name, email=user.email),
        plan=shapes.NamedPlan(id=plan_uuid(order.plan_id), name=plan.name, duration=plan.interval),
        **dict(_past([order])[0]),
    )


def find_request(uuid: str, allowed: ColumnElement[bool]) -> Order:
    if order := first(Order, Order.uid == uid_in(uuid), Order.plan_id.is_not(None), allowed):
        return order
    raise ApiError(404, "Request not found")


def plan_uuid(plan_id: int | None) -> str:
    return uuid_of(db.session.scalars(select(Plan.uid).where(Plan.id == plan_id)).one())


def _past(orders: Sequence[Order]) -> list[shapes.PastRequest]:
    claims = every(Claim, Claim.order_id.in_([order.id for order in orders]))
    return [
        shapes.PastRequest(
            id=uuid_of(order.uid),
            status=STATUSES[order.status],
            order_status=order.status,
            amount=as_number(order.total, order.currency),
            currency=order.currency,
            duration=order.plan.days,
            created_at=order.created_at,
            updated_at=order.updated_at,
            plan_name=order.plan.name,
            submissions=[_submission(claim) for claim in claims if claim.order_id == order.id],
        )
        for order in orders
        if order.plan
    ]


def _submission(claim: Claim) -> shapes.Submission:
    return shapes.Submission(
        id=uuid_of(claim.uid),
        transaction_id=claim.transaction_id,
        provider=claim.provider,
        sender_number=_as_dialled_at_home(claim.sender) or None,
        status=claim.status,
        verification_notes=claim.review_note or None,
        created_at=claim.created_at,
    )


def _as_dialled_at_home(sender: str) -> str:
    """Wallet numbers are stored as +8801712345678, and written here as 01712345678."""
    return sender.replace("+880", "0", 1) if sender.startswith("+880") else sender
