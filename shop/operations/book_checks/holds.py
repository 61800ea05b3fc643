"""Stock and coupon uses against the orders that hold them."""

from collections.abc import Iterator

from sqlalchemy import select

from shop.catalog.models import Product, Variant
from shop.coupons.models import Coupon
from shop.operations.book_checks.statements import Check, count, total
from shop.orders.models import Order, OrderLine


def checks() -> Iterator[Check]:
    its_own = OrderLine.variant_id == Variant.id
    held = total(OrderLine.stock_units, its_own, OrderLine.order_id == Order.id, Order.holding)
    taken = held + total(OrderLine.stock_gone, its_own)
    yield (
        "The stock taken of {} differs from what its orders hold.",
        select(Product.title).join_from(Variant, Product).where(Variant.stock_taken != taken),
    )
    uses = count(Order, Order.coupon_id == Coupon.id, Order.holding)
    yield (
        "The uses of coupon {} differ from its orders.",
        select(Coupon.code).where(Coupon.times_used != uses),
    )
