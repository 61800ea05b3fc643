"""Invoices and credit notes against the money kept."""

from collections.abc import Iterator

from sqlalchemy import ColumnElement, case, exists, func, select

from shop.core.scope import THIS_SHOP
from shop.operations.book_checks.dialects import sum_in, text_in
from shop.operations.book_checks.statements import KEPT, PAID, Check, orders_where, total
from shop.orders.invoices import Invoice, InvoiceKind
from shop.orders.models import Order
from shop.payments.models import Refund
from shop.payments.providers import PROVIDERS, is_resold
from shop.shops.models import Counter

_ITS_OWN = Invoice.order_id == Order.id


def checks() -> Iterator[Check]:
    sold_by_the_shop = Order.provider.not_in([key for key in PROVIDERS if is_resold(key)])
    invoiced = exists().where(_ITS_OWN)
    yield (
        "Order {} is paid, but has no invoice.",
        orders_where(PAID, Order.total > 0, ~invoiced, sold_by_the_shop),
    )
    yield (
        "The invoices of order {}, less its credit notes, differ from the money kept.",
        orders_where(invoiced, _net("total") != case((PAID, KEPT), else_=0)),
    )
    tax_kept = Order.tax - total(sum_in(Refund.shares, "tax"), Refund.order_id == Order.id)
    yield (
        "The tax invoiced on order {} differs from the tax kept.",
        orders_where(invoiced, _net("tax") != case((PAID, tax_kept), else_=0)),
    )
    foreign = text_in(Invoice.content, "currency") != Order.currency
    yield (
        "Order {} has an invoice or credit note in another currency.",
        orders_where(exists().where(_ITS_OWN, foreign)),
    )
    for kind, name in (InvoiceKind.INVOICE, "invoice"), (InvoiceKind.CREDIT_NOTE, "credit note"):
        issued = total(Counter.value, Counter.name == kind.value, Counter.shop_id == THIS_SHOP)
        found, last = func.count(Invoice.id), func.coalesce(func.max(Invoice.number), 0)
        yield (
            f"The {name} numbers have a gap.",
            select(found).where(Invoice.kind == kind).having((found != last) | (found != issued)),
        )
        counted = total(Counter.value, Counter.name.like(f"{kind}:%"), Counter.shop_id == THIS_SHOP)
        in_a_series = (Invoice.kind == kind) & (text_in(Invoice.content, "label") != "")
        yield (
            f"The {name} numbers of a financial year have a gap.",
            select(found).where(in_a_series).having(found != counted),
        )


def _net(field: str) -> ColumnElement[int]:
    sign = case((Invoice.kind == InvoiceKind.INVOICE, 1), else_=-1)
    return total(sign * sum_in(text_in(Invoice.content, "lines"), field), _ITS_OWN)
