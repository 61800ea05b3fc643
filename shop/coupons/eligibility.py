"""Whether this buyer may use this code now. What it takes off is pricing's business."""

from dataclasses import dataclass
from datetime import date

from sqlalchemy import Integer, Text, and_, bindparam, case, func, or_, select

from shop.accounts.models import User
from shop.core.db import db
from shop.core.scope import prepared
from shop.core.text import fold
from shop.coupons.faults import CouponRefused, Fault
from shop.coupons.models import Coupon, CouponStatus, PaidBy
from shop.orders.models import Order
from shop.payments.providers import Collection, Provider
from shop.shops.current import current_shop

_EMAIL = bindparam("email", type_=Text)
_PHONE = bindparam("phone", type_=Text)
# One person, whether signed in, under an earlier address, or back as a guest.
_ACCOUNT = func.coalesce(
    bindparam("customer_id", type_=Integer),
    select(User.id).where(User.email == _EMAIL).scalar_subquery(),
    select(User.id).where(User.own_phone == _PHONE).scalar_subquery(),
)
_IS_THEIRS = and_(
    Order.holding,
    Order.id != bindparam("except_order_id"),
    or_(Order.customer_id == _ACCOUNT, Order.email == _EMAIL, Order.phone == _PHONE),
)
_THEIR_ORDERS = select(func.count(Order.id)).where(_IS_THEIRS)
# A filter, so that the count walks one person's orders rather than a popular coupon's.
_THEIR_USES = select(func.count(Order.id).filter(Order.coupon_id == Coupon.id)).where(_IS_THEIRS)
_WITH_HISTORY = prepared(
    select(
        Coupon,
        case((Coupon.per_customer_limit.is_(None), 0), else_=_THEIR_USES.scalar_subquery()),
        case((Coupon.first_order_only, _THEIR_ORDERS.scalar_subquery()), else_=0),
    ).where(Coupon.key == bindparam("key"))
)


@dataclass(frozen=True, slots=True)
class CouponHistory:
    """A coupon, and what one buyer has done before."""

    coupon: Coupon
    their_uses: int
    their_orders: int

    def limit_reached(self) -> Fault | None:
        coupon = self.coupon
        if coupon.usage_limit is not None and coupon.times_used >= coupon.usage_limit:
            return Fault.USED_UP
        if coupon.per_customer_limit is not None and self.their_uses >= coupon.per_customer_limit:
            return Fault.USED_BY_CUSTOMER
        return Fault.NOT_FIRST_ORDER if self.their_orders else None


def coupon_history(
    code: str,
    customer_id: int | None,
    email: str | None,
    *,
    except_order_id: int = 0,
    phone: str = "",
) -> CouponHistory:
    values = {
        "key": fold(code),
        "customer_id": customer_id,
        "email": email,
        "phone": phone or None,
        "except_order_id": except_order_id,
    }
    if (row := db.session.execute(_WITH_HISTORY, values).first()) is None:
        raise CouponRefused(Fault.UNKNOWN)
    return CouponHistory(*row)


def usable_coupon(
    code: str,
    *,
    customer_id: int | None,
    email: str | None,
    currency: str,
    provider: Provider | None,
    phone: str = "",
) -> Coupon:
    history = coupon_history(code, customer_id, email, phone=phone)
    fault = (
        _out_of_force(history.coupon, current_shop().today)
        or history.limit_reached()
        or _wrong_payment(history.coupon, currency, provider)
    )
    if fault:
        raise CouponRefused(fault)
    return history.coupon


def _out_of_force(coupon: Coupon, today: date) -> Fault | None:
    if coupon.status is not CouponStatus.ACTIVE:
        return Fault.INACTIVE
    if coupon.first_day and today < coupon.first_day:
        return Fault.NOT_STARTED
    return Fault.EXPIRED if coupon.last_day and today > coupon.last_day else None


def _wrong_payment(coupon: Coupon, currency: str, provider: Provider | None) -> Fault | None:
    if not coupon.fits_currency(currency, current_shop().currency):
        return Fault.CURRENCY
    return payment_fault(coupon, provider) if provider else None


def payment_fault(coupon: Coupon, provider: Provider) -> Fault | None:
    if provider.collection is Collection.GATEWAY:
        return Fault.MANUAL_ONLY if coupon.paid_by is PaidBy.MANUAL else None
    return Fault.GATEWAY_ONLY if coupon.paid_by is PaidBy.GATEWAY else None
