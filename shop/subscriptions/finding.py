from collections.abc import Iterable

from sqlalchemy import Select, select

from shop.accounts.models import User
from shop.core.scope import every
from shop.subscriptions.models import RUNNING, Subscription, SubscriptionKind, SubscriptionStatus


def subscriptions_of(customer: User, kind: SubscriptionKind) -> Select[Subscription]:
    theirs = select(Subscription).where(Subscription.customer_id == customer.id)
    return theirs.where(Subscription.kind == kind).order_by(Subscription.id.desc())


def meal_record(customer_id: int | None, plan_id: int) -> Subscription | None:
    """The latest of `meal_records`."""
    return next(reversed(meal_records(customer_id, plan_id)), None)


def meal_records(customer_id: int | None, plan_id: int | None) -> list[Subscription]:
    """The running record and its renewals. One may have lapsed without the job having seen it."""
    return every(
        Subscription,
        Subscription.customer_id == customer_id,
        Subscription.plan_id == plan_id,
        Subscription.kind == SubscriptionKind.MEAL,
        Subscription.status.in_(RUNNING),
    )


def running_meal_records(customer_id: int | None, plan_id: int | None) -> list[Subscription]:
    return [each for each in meal_records(customer_id, plan_id) if each.is_running]


def can_be_renewed(meals: Subscription, theirs: Iterable[Subscription]) -> bool:
    """Not one that was cancelled, or that has a renewal already."""
    later = (each for each in theirs if each.plan_id == meals.plan_id and each.id > meals.id)
    is_cancelled = meals.status is SubscriptionStatus.CANCELLED
    return not is_cancelled and not any(each.is_running for each in later)


def meal_plans_held_by(customer_id: int) -> set[int | None]:
    """The plans' ids."""
    meals = (Subscription.kind == SubscriptionKind.MEAL) & Subscription.status.in_(RUNNING)
    theirs = every(Subscription, Subscription.customer_id == customer_id, meals)
    return {each.plan_id for each in theirs if each.is_running}
