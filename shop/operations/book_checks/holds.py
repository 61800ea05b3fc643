"""Stock, coupon uses and spent vouchers against the orders that hold them."""

from collections.abc import Iterator

from sqlalchemy import case, select

from shop.catalog.models import Variant
from shop.coupons.models import Coupon
from shop.operations.book_checks.statements import Check, count, orders_where, total
from shop.orders.models import Order, OrderKind, OrderLine
from shop.subscriptions.models import Subscription
from shop.vouchers.models import Voucher


def checks() -> Iterator[Check]:
    out = (OrderLine.order_id == Order.id) & (Order.holding | Order.shipped_at.is_not(None))
    taken = total(OrderLine.stock_units, OrderLine.variant_id == Variant.id, out)
    yield (
        "The stock taken from variant {} differs from what its orders hold.",
        select(Variant.id).where(Variant.stock_taken != taken),
    )
    uses = count(Order, Order.coupon_id == Coupon.id, Order.holding)
    yield (
        "The uses of coupon {} differ from its orders.",
        select(Coupon.code).where(Coupon.times_used != uses),
    )
    issued = count(Voucher, Voucher.subscription_id == Subscription.id)
    yield (
        "Subscription {} has more or fewer vouchers than it was issued.",
        select(Subscription.uid).where(Subscription.vouchers_issued != issued),
    )
    spent = count(Voucher, Voucher.order_id == Order.id)
    yield (
        "The vouchers spent on order {} differ from its price.",
        orders_where(
            Order.kind == OrderKind.MEAL, spent != case((Order.holding, Order.vouchers), else_=0)
        ),
    )
