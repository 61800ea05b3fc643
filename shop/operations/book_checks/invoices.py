"""Invoices and credit notes against the money kept."""

from collections.abc import Iterator

from sqlalchemy import func, select

from shop.operations.book_checks.statements import Check, count, orders_where
from shop.orders.invoices import Invoice
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.providers import PROVIDERS, is_resold


def checks() -> Iterator[Check]:
    sold_by_the_shop = Order.provider.not_in([key for key in PROVIDERS if is_resold(key)])
    uninvoiced = (count(Invoice, Invoice.order_id == Order.id) == 0) & sold_by_the_shop
    yield (
        "Order {} is paid, but has no invoice.",
        orders_where(Order.status == OrderStatus.PAID, Order.total > 0, uninvoiced),
    )
    has_gap = func.max(Invoice.number) != func.count(Invoice.id)
    yield "The {} numbers have a gap.", select(Invoice.kind).group_by(Invoice.kind).having(has_gap)
