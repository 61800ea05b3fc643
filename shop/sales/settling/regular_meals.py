"""Standing orders stop with the last plan that could pay for them."""

from sqlalchemy import or_

from shop.audit import log as audit
from shop.core.db import db
from shop.core.scope import first
from shop.orders.models import Order, OrderKind
from shop.orders.status import OPEN
from shop.subscriptions.models import Subscription
from shop.subscriptions.standing import (
    DayState,
    MealDay,
    StandingOrder,
    days_to_come,
    standing_orders_of,
)
from shop.vouchers.models import UNSPENT, Voucher
from shop.vouchers.wallet import is_lapsed


def stopping_with(plan: Subscription) -> list[StandingOrder]:
    """None while the customer has other vouchers for them, or is paying for a plan."""
    if not (standing := standing_orders_of(plan.customer_id or 0)):
        return []
    windows = {each.window for each in standing}
    has_more = first(
        Voucher,
        Voucher.customer_id == plan.customer_id,
        (Voucher.subscription_id != plan.id) | Voucher.given,
        Voucher.status.in_(UNSPENT) & ~is_lapsed(),
        or_(Voucher.meal_window.is_(None), Voucher.meal_window.in_(windows)),
    ) or first(
        Order,
        Order.customer_id == plan.customer_id,
        Order.kind == OrderKind.MEAL_PLAN,
        Order.status.in_(OPEN),
    )
    return [] if has_more else standing


def stop_regular_meals(standing: list[StandingOrder], *, by: audit.Actor | None) -> None:
    """Meals that are still booked come as they are. The others are no longer owed."""
    for customer_id in {each.customer_id for each in standing}:
        for row in days_to_come(customer_id, MealDay.state == DayState.MISSED):
            db.session.delete(row)
    for each in standing:
        audit.record("standing_order.ended", each.kitchen.name, by=by, customer=each.customer.uid)
        db.session.delete(each)
