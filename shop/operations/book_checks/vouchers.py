"""Vouchers against the plans that issued them and the meals that they were spent on."""

from collections.abc import Iterator

from sqlalchemy import ColumnElement, case, exists, func, or_

from shop.operations.book_checks.dialects import days_between, number_in
from shop.operations.book_checks.statements import (
    CLOCK_CHANGE_DAYS,
    NOW,
    Check,
    count,
    orders_where,
    subscriptions_where,
)
from shop.orders.models import Order, OrderKind, Origin
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus
from shop.subscriptions.standing import MealDay
from shop.vouchers.ledger import is_unpaid_for
from shop.vouchers.models import UNSPENT, Voucher

_ITS_OWN = Voucher.subscription_id == Subscription.id
_MEALS = Subscription.kind == SubscriptionKind.MEAL
_LONGEST_MONTH = 31


def checks() -> Iterator[Check]:
    issued, sold = Subscription.vouchers_issued, number_in(Subscription.plan, "total_vouchers")
    yield (
        "{} has more or fewer vouchers of {} than the plan gives.",
        subscriptions_where(_MEALS, or_(issued != count(Voucher, _ITS_OWN), issued != sold)),
    )
    spent = count(Voucher, Voucher.order_id == Order.id)
    yield (
        "The vouchers spent on order {} differ from its price.",
        orders_where(
            Order.kind == OrderKind.MEAL, spent != case((Order.holding, Order.vouchers), else_=0)
        ),
    )
    its_day = exists().where(MealDay.order_id == Order.id, MealDay.customer_id == Order.customer_id)
    yield (
        "Order {} came from a standing order, but is not the one meal booked for its day.",
        orders_where(
            Order.kind == OrderKind.MEAL, Order.origin == Origin.STANDING, Order.holding, ~its_day
        ),
    )
    cancelled = ~Voucher.given & (Subscription.status == SubscriptionStatus.CANCELLED)
    yield (
        "{} no longer has {}, but its vouchers can still be spent.",
        subscriptions_where(_MEALS, _has_unspent(cancelled | is_unpaid_for())),
    )
    expiry = Subscription.vouchers_expire_at
    allowed = func.coalesce(number_in(Subscription.plan, "voucher_days"), 0) + _LONGEST_MONTH + 1
    too_late = or_(
        days_between(expiry, Voucher.expires_at) > CLOCK_CHANGE_DAYS,
        days_between(Subscription.ends_at, expiry) > allowed,
    )
    strayed = ~Voucher.given & (Voucher.customer_id != Subscription.customer_id)
    yield (
        "{} has vouchers of {} that last too long, or that went to somebody without being given.",
        subscriptions_where(_MEALS, _has_unspent(too_late | strayed)),
    )


def _has_unspent(condition: ColumnElement[bool]) -> ColumnElement[bool]:
    alive = Voucher.paused | (Voucher.expires_at >= NOW)
    return exists().where(_ITS_OWN, Voucher.status.in_(UNSPENT), alive, condition)
