"""Money in and out by day, and what coupons cost."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from sqlalchemy import ColumnElement, case, func, select

from shop.core.db import db
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.models import Payment, Refund
from shop.reports.period import Period
from shop.reports.pretend_money import IS_TEST_PAYMENT, paid_by_test
from shop.shops.current import current_shop


@dataclass(frozen=True, slots=True)
class Day:
    day: date
    received: int
    refunded: int

    @property
    def net(self) -> int:
        return self.received - self.refunded


@dataclass(frozen=True, slots=True)
class Revenue:
    currency: str
    days: list[Day]
    # Not part of any other figure.
    test_payments: int

    @property
    def received(self) -> int:
        return sum(day.received for day in self.days)

    @property
    def refunded(self) -> int:
        return sum(day.refunded for day in self.days)

    @property
    def net(self) -> int:
        return self.received - self.refunded


@dataclass(frozen=True, slots=True)
class CouponUse:
    code: str
    currency: str
    orders: int
    discount: int
    sales: int


def revenue(period: Period) -> list[Revenue]:
    """The shop's own currency first. A refund counts from the day on which it became owed."""
    received = _by_day(Payment, period, IS_TEST_PAYMENT, Payment.voided_at.is_(None))
    refunded = _by_day(Refund, period, paid_by_test(Refund.order_id))
    own = current_shop().currency
    others = {currency for currency, _day, _test in (*received, *refunded)} - {own}
    return [
        Revenue(
            currency,
            [
                Day(day, received[currency, index, False], refunded[currency, index, False])
                for index, day in enumerate(period.days)
            ],
            sum(received[currency, index, True] for index in range(len(period.days))),
        )
        for currency in (own, *sorted(others))
    ]


def _by_day(
    model: type[Payment] | type[Refund],
    period: Period,
    is_test: ColumnElement[bool],
    *conditions: ColumnElement[bool],
) -> Counter[tuple[str, int, bool]]:
    """Sums by currency, the day's place in the period, and whether the money was pretend."""
    # SQLite knows no time zones, so each day's end is worked out here.
    ends = [(model.created_at < Period(day, day).end, n) for n, day in enumerate(period.days)]
    rows = (
        select(model.currency, case(*ends).label("day"), is_test.label("test"), model.amount)
        .where(period.holds(model.created_at), *conditions)
        .subquery()
    )
    keys = (rows.c.currency, rows.c.day, rows.c.test)
    sums = db.session.execute(select(*keys, func.sum(rows.c.amount)).group_by(*keys))
    return Counter({(row[0], row[1], bool(row[2])): int(row[3]) for row in sums})


def coupon_use(period: Period) -> list[CouponUse]:
    """Paid orders, the most used code first."""
    orders = func.count(Order.id)
    query = (
        select(Order.coupon_code, Order.currency, orders)
        .add_columns(func.sum(Order.coupon_discount), func.sum(Order.total))
        .where(Order.status == OrderStatus.PAID, period.holds(Order.paid_at))
        .where(Order.coupon_code != "", ~paid_by_test(Order.id))
        .group_by(Order.coupon_code, Order.currency)
        .order_by(orders.desc(), Order.coupon_code)
    )
    return [
        CouponUse(code, currency, count, int(discount), int(sales))
        for code, currency, count, discount, sales in db.session.execute(query)
    ]
