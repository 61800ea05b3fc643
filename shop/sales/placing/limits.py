"""How much one customer, or one visitor, may order without paying."""

from datetime import timedelta

from flask_babel import gettext as _
from sqlalchemy import ColumnElement, false, func, select

from shop.accounts.models import User
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal, TooManyAttempts
from shop.core.rate_limits import RateLimit, seconds_until
from shop.core.scope import first
from shop.core.settings import settings
from shop.coupons.models import Coupon
from shop.orders.models import Order, OrderKind, Origin
from shop.orders.status import OPEN, OrderStatus
from shop.outbox.notices import can_text
from shop.outbox.strangers import inbox_of

MOST_OPEN = 20
MOST_OPEN_MEALS = 100

_DAY = timedelta(days=1)
# Orders that the shop makes itself, such as renewals and trades, are neither limited nor counted.
_SELF_SERVICE = (Origin.STOREFRONT, Origin.API)
_PER_VISITOR = RateLimit("guest-orders", 100, timedelta(hours=1))
_PER_RECIPIENT = RateLimit("orders-to", 30, _DAY)
_MEALS_PER_RECIPIENT = RateLimit("meals-to", 60, _DAY)


def require_room_for(order: Order, coupon: Coupon | None) -> None:
    """Inside the transaction that places the order, so that a refused one is not counted."""
    if _is_limited(order) and not _require_room(order, coupon):
        _count_against_recipient(order)


def require_room_to_revive(order: Order) -> None:
    """An expired order that takes its holds again counts like a new one."""
    if _is_limited(order) and order.status is OrderStatus.EXPIRED:
        _require_room(order, first(Coupon, Coupon.id == order.coupon_id))


def _is_limited(order: Order) -> bool:
    return order.origin in _SELF_SERVICE and settings().rate_limits


def _require_room(order: Order, coupon: Coupon | None) -> bool:
    """Gives whether the buyer has proved the address or number that the order's notices go to."""
    with_coupon = Order.coupon_id == coupon.id if coupon else false()
    is_own_address = select(User.id).where(
        User.id == order.customer_id,
        User.email == order.email,
        User.email.is_(None) | User.email_confirmed_at.is_not(None),
    )
    if not order.email and can_text(order.phone):
        is_own_address = is_own_address.where(User.own_phone == order.phone)
    counts = select(
        func.count(Order.id).filter(_still_to_send(order.kind)),
        func.count(Order.id).filter(with_coupon),
        func.count(Order.id).filter(with_coupon, Order.holding),
        is_own_address.exists(),
    ).where(_same_buyer(order), Order.status.in_(OPEN), Order.origin.in_(_SELF_SERVICE))
    waiting, coupon_orders, uses_held, proved = db.session.execute(counts).one()
    if order.total:
        _require_few_open(order, waiting)
        if coupon and coupon.usage_limit is not None:
            _require_fair_share(coupon_orders, coupon.usage_limit - coupon.times_used + uses_held)
    return bool(proved)


def count_guest_order(visitor: str) -> None:
    try:
        _PER_VISITOR.spend(visitor)
    except TooManyAttempts as limit:
        message = _(
            "Many orders have come from your network. Sign in to order now, or try in an hour."
        )
        raise TooManyAttempts(message, retry_after=limit.retry_after) from None


def _same_buyer(order: Order) -> ColumnElement[bool]:
    """What guests order in someone's name never counts against that person's account."""
    if order.customer_id:
        return (Order.customer_id == order.customer_id) & ~Order.by_guest
    return _same_recipient(order) & Order.by_guest


def _same_recipient(order: Order) -> ColumnElement[bool]:
    if order.email:
        return Order.email == order.email
    return Order.phone == order.phone if order.phone else false()


def _still_to_send(kind: OrderKind) -> ColumnElement[bool]:
    """Cash that staff have yet to record, for a parcel or a past meal, is not the buyer's delay."""
    if kind is OrderKind.MEAL:
        alike = Order.meal_day >= (clock.now() - _DAY).date()
    else:
        alike = Order.kind != OrderKind.MEAL
    return alike & Order.shipped_at.is_(None)


def _require_few_open(order: Order, waiting: int) -> None:
    if waiting >= (MOST_OPEN_MEALS if order.kind is OrderKind.MEAL else MOST_OPEN):
        raise Refusal(
            _("You have too many unpaid orders. Pay for one or cancel one, or contact the shop.")
        )


def _require_fair_share(coupon_orders: int, uses_not_taken_by_others: int) -> None:
    """Half, rounded up, so that unpaid orders cannot use a code up."""
    if coupon_orders and 2 * coupon_orders >= uses_not_taken_by_others:
        raise Refusal(
            _("You have an unpaid order with this code. Pay for it first, or remove the code.")
        )


def _count_against_recipient(order: Order) -> None:
    """Refusing the order limits the mail about it, so none has to be dropped later."""
    if not (recipient := order.email or order.phone):
        return
    limit = _MEALS_PER_RECIPIENT if order.kind is OrderKind.MEAL else _PER_RECIPIENT
    count, resets_at = limit.count(inbox_of(recipient))
    if count <= limit.allowed:
        return
    paid = select(func.count(Order.id)).where(
        _same_recipient(order), Order.total > 0, Order.paid_at >= resets_at - limit.window
    )
    if count - db.session.scalars(paid).one() > limit.allowed:
        message = _(
            "Too many orders have been placed with these contact details today. "
            "Sign in and confirm your email to order more, or contact the shop."
        )
        raise TooManyAttempts(message, retry_after=seconds_until(resets_at))
