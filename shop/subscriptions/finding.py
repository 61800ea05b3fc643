from sqlalchemy import Select, select

from shop.accounts.models import User
from shop.core.scope import first
from shop.subscriptions.models import RUNNING, Subscription, SubscriptionKind


def subscriptions_of(customer: User, kind: SubscriptionKind) -> Select[Subscription]:
    theirs = select(Subscription).where(Subscription.customer_id == customer.id)
    return theirs.where(Subscription.kind == kind).order_by(Subscription.id.desc())


def meal_record(customer_id: int | None, plan_id: int) -> Subscription | None:
    """The running record, which may have lapsed without the job having seen it yet."""
    return first(
        Subscription,
        Subscription.customer_id == customer_id,
        Subscription.plan_id == plan_id,
        Subscription.kind == SubscriptionKind.MEAL,
        Subscription.status.in_(RUNNING),
    )
