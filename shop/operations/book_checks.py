"""Audits one shop's books. Each check is one statement, so it is exact while sales go on."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import ColumnElement, ColumnExpressionArgument, Select, case, func, or_, select

from shop.catalog.models import Variant
from shop.core.db import db
from shop.coupons.models import Coupon
from shop.orders.invoices import Invoice
from shop.orders.models import AMOUNTS, LineKind, Order, OrderKind, OrderLine
from shop.orders.status import OrderStatus
from shop.payments.models import Payment, Refund
from shop.payments.providers import PROVIDERS, is_resold
from shop.subscriptions.models import Subscription
from shop.vouchers.models import Voucher

_MOST_NAMED = 20


def discrepancies() -> Iterator[str]:
    for complaint, culprits in (*_of_orders(), *_of_money(), *_of_holds(), *_of_invoices()):
        for name in db.session.scalars(culprits.limit(_MOST_NAMED)):
            yield complaint.format(name)


def _total(column: Any, *conditions: ColumnElement[bool]) -> ColumnElement[int]:
    return select(func.coalesce(func.sum(column), 0)).where(*conditions).scalar_subquery()


def _count(model: Any, *conditions: ColumnExpressionArgument[bool]) -> ColumnElement[int]:
    return select(func.count(model.id)).where(*conditions).scalar_subquery()


def _orders(*conditions: ColumnExpressionArgument[bool]) -> Select[Any]:
    return select(Order.number).where(*conditions)


def _of_orders() -> Iterator[tuple[str, Select[Any]]]:
    sums = {name: getattr(Order, name) for name in AMOUNTS}
    sums["subtotal"] = Order.subtotal + Order.shipping
    sold = (OrderLine.order_id == Order.id) & OrderLine.kind.in_(LineKind)
    differs = (value != _total(getattr(OrderLine, name), sold) for name, value in sums.items())
    yield "Order {} is not the sum of its lines.", _orders(or_(*differs))
    closed = Order.status.in_([OrderStatus.CANCELLED, OrderStatus.EXPIRED, OrderStatus.DRAFT])
    paid = Order.status == OrderStatus.PAID
    yield "Order {} is closed, but still holds goods.", _orders(closed, Order.holding)
    yield "Order {} is paid, but holds nothing.", _orders(paid, ~Order.holding)
    yield (
        "Order {} is paid, but its plan was not granted.",
        _orders(paid, Order.plan_id.is_not(None), Order.subscription_id.is_(None)),
    )


def _of_money() -> Iterator[tuple[str, Select[Any]]]:
    received = _total(Payment.amount, Payment.order_id == Order.id, Payment.voided_at.is_(None))
    refunded = _total(Refund.amount, Refund.order_id == Order.id)
    surplus = _total(Refund.amount, Refund.order_id == Order.id, Refund.shares == ())
    paid, kept = Order.status == OrderStatus.PAID, received - refunded
    yield (
        "Order {} is paid, but its payments differ from its total.",
        _orders(paid, received - surplus != Order.total),
    )
    yield "Order {} has refunded more than it received.", _orders(kept < 0)
    yield (
        "Order {} is cancelled, but keeps money.",
        _orders(Order.status == OrderStatus.CANCELLED, kept > 0),
    )
    yield (
        "Order {} has its money, but is neither paid nor flagged.",
        _orders(~paid, Order.total > 0, kept >= Order.total, Order.attention == ""),
    )


def _of_holds() -> Iterator[tuple[str, Select[Any]]]:
    out = (OrderLine.order_id == Order.id) & (Order.holding | Order.shipped_at.is_not(None))
    taken = _total(OrderLine.stock_units, OrderLine.variant_id == Variant.id, out)
    yield (
        "The stock taken from variant {} differs from what its orders hold.",
        select(Variant.id).where(Variant.stock_taken != taken),
    )
    uses = _count(Order, Order.coupon_id == Coupon.id, Order.holding)
    yield (
        "The uses of coupon {} differ from its orders.",
        select(Coupon.code).where(Coupon.times_used != uses),
    )
    issued = _count(Voucher, Voucher.subscription_id == Subscription.id)
    yield (
        "Subscription {} has more or fewer vouchers than it was issued.",
        select(Subscription.uid).where(Subscription.vouchers_issued != issued),
    )
    spent = _count(Voucher, Voucher.order_id == Order.id)
    yield (
        "The vouchers spent on order {} differ from its price.",
        _orders(
            Order.kind == OrderKind.MEAL, spent != case((Order.holding, Order.vouchers), else_=0)
        ),
    )


def _of_invoices() -> Iterator[tuple[str, Select[Any]]]:
    sold_by_the_shop = Order.provider.not_in([key for key in PROVIDERS if is_resold(key)])
    uninvoiced = (_count(Invoice, Invoice.order_id == Order.id) == 0) & sold_by_the_shop
    yield (
        "Order {} is paid, but has no invoice.",
        _orders(Order.status == OrderStatus.PAID, Order.total > 0, uninvoiced),
    )
    has_gap = func.max(Invoice.number) != func.count(Invoice.id)
    yield "The {} numbers have a gap.", select(Invoice.kind).group_by(Invoice.kind).having(has_gap)
