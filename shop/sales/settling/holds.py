"""What an order sets aside: stock, a coupon use or cycle, and vouchers."""

from collections import Counter

from flask_babel import gettext as _
from sqlalchemy import update

from shop.catalog.stock import require_stock, return_stock, take_stock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.coupons.eligibility import coupon_history
from shop.coupons.faults import CouponRefused
from shop.coupons.models import Coupon
from shop.orders.models import Order, Origin
from shop.orders.status import UNDECIDED
from shop.sales.quoting.kitchen_room import require_room_for_meal
from shop.sales.quoting.meal_slot import PastCutoff
from shop.sales.quoting.plan_offer import plan_problem
from shop.subscriptions.models import Subscription
from shop.vouchers import ledger
from shop.vouchers.wallet import spendable_count


def take_holds(order: Order) -> None:
    """The caller has checked, under the shop's lock, that all of it is there."""
    take_stock(stock_of(order))
    _count_coupon(order, 1)
    if order.vouchers:
        ledger.redeem(order)
    order.holding = True


def retake_holds(order: Order) -> None:
    """For an order that gave its holds up. Refuses before it changes anything."""
    if order.holding:
        return
    require_stock(stock_of(order))
    if order.plan and (problem := plan_problem(order.plan, order.customer_id, order_id=order.id)):
        raise problem
    _require_coupon(order)
    if order.origin is Origin.RENEWAL and order.status not in UNDECIDED:
        raise Refusal(_("This renewal has lapsed. Resume the supply to get a new one."))
    if order.kitchen and order.meal_day and order.meal_window:
        if not order.kitchen.is_open(order.meal_day, order.meal_window):
            raise PastCutoff(f"{order.kitchen.cutoff_time(order.meal_window):%H:%M}")
        require_room_for_meal(order)
        balance = db.session.scalar(spendable_count(order.customer_id, order.meal_window))
        if (balance or 0) < order.vouchers:
            raise ledger.TooFewVouchers
    take_holds(order)


def release_holds(order: Order, reason: str, *, restock: bool = True) -> None:
    if not order.holding:
        return
    if restock:
        return_stock(stock_of(order))
    else:
        for line in order.lines:
            line.stock_units, line.stock_gone = 0, line.stock_gone + line.stock_units
    _count_coupon(order, -1)
    if order.vouchers:
        ledger.restore(order, reason)
    order.holding = False


def stock_of(order: Order) -> Counter[int]:
    units: Counter[int] = Counter()
    for line in order.lines:
        if line.variant_id and line.stock_units:
            units[line.variant_id] += line.stock_units
    return units


def _require_coupon(order: Order) -> None:
    """The price was agreed, so the coupon's dates no longer matter. Its limits do."""
    if order.coupon_id:
        code = one(Coupon, Coupon.id == order.coupon_id).code
        history = coupon_history(
            code, order.customer_id, order.email, except_order_id=order.id, phone=order.phone
        )
        if fault := history.limit_reached():
            raise CouponRefused(fault)
    elif order.coupon_carried:
        subscription = one(Subscription, Subscription.id == order.subscription_id)
        if not subscription.coupon_cycles_left:
            raise Refusal(_("The discount on this order has been used on another."))


def _count_coupon(order: Order, uses: int) -> None:
    if order.coupon_id:
        coupon = update(Coupon).where(Coupon.id == order.coupon_id)
        db.session.execute(coupon.values(times_used=Coupon.times_used + uses))
    elif order.coupon_carried:
        subscription = one(Subscription, Subscription.id == order.subscription_id)
        if subscription.coupon and subscription.coupon.code == order.coupon_code:
            subscription.coupon_cycles_left -= uses
