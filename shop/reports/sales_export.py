"""Orders, payments, customers and tax totals as rows. The first row holds the headings."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from heapq import merge
from typing import Any

from sqlalchemy import ScalarSelect, func, select

from shop.accounts.models import User
from shop.accounts.roles import Role
from shop.core.contact import Address
from shop.core.db import db
from shop.core.money import Money
from shop.markets.finding import current_market
from shop.orders.invoices import Invoice, InvoiceKind
from shop.orders.models import CHARGES, Order, OrderLine
from shop.orders.status import OrderStatus
from shop.payments.models import Payment, Refund
from shop.reports.period import Period
from shop.reports.pretend_money import IS_TEST_PAYMENT, paid_by_test
from shop.reports.spreadsheet import Cell, Rows, batches, each_row

_ADDRESS = ("Street", "Postal code", "City", "Country")
_DISCOUNTS = (
    Order.agreed_discount + Order.plan_discount + Order.member_discount + Order.coupon_discount
)


def orders(period: Period) -> Rows:
    amounts = {
        "Subtotal": Order.subtotal,
        "Discounts": _DISCOUNTS,
        "Vouchers": Order.voucher_cover,
        "Shipping": Order.shipping,
        "Tax": Order.tax,
        "Total": Order.total,
        "Received": _sum_of(Payment, Payment.voided_at.is_(None)),
        "Refunded": _sum_of(Refund),
    }
    facts = {
        "Order": Order.number,
        "Reference": Order.reference,
        "Placed": Order.created_at,
        "Status": Order.status,
        "Kind": Order.kind,
        "Name": Order.name,
        "Email": Order.email,
        "Phone": Order.phone,
        "Payment method": Order.provider,
        "Coupon": Order.coupon_code,
        "Paid": Order.paid_at,
        "Shipped": Order.shipped_at,
        "Tracking": Order.tracking,
        "Test": paid_by_test(Order.id),
        "Tax included": Order.tax_included,
        "Currency": Order.currency,
    }
    yield (*facts, *amounts, "Items", *_ADDRESS)
    query = select(Order.id, Order.address, *facts.values(), *amounts.values())
    for batch in batches(query.where(period.holds(Order.created_at)), Order.id):
        items = _items([row[0] for row in batch])
        for order_id, address, *cells in batch:
            currency = cells[len(facts) - 1]
            money = (Money(int(minor or 0), currency) for minor in cells[len(facts) :])
            yield (*cells[: len(facts)], *money, " | ".join(items[order_id]), *_place(address))


def _sum_of(model: type[Payment] | type[Refund], *conditions: Any) -> ScalarSelect[int]:
    total = select(func.sum(model.amount)).where(model.order_id == Order.id, *conditions)
    return total.scalar_subquery()


def _items(order_ids: list[int]) -> dict[int, list[str]]:
    lines = (
        select(OrderLine.order_id, OrderLine.quantity, OrderLine.title, OrderLine.label)
        .where(OrderLine.order_id.in_(order_ids), OrderLine.kind.not_in(CHARGES))
        .order_by(OrderLine.order_id, OrderLine.id)
    )
    items = defaultdict(list)
    for order_id, quantity, title, label in db.session.execute(lines):
        items[order_id].append(f"{quantity:f} × {title}" + (f" ({label})" if label else ""))
    return items


def _place(to: Address | None) -> Sequence[Cell]:
    if to is None:
        return [None] * len(_ADDRESS)
    street, city = (to.street, to.landmark), (to.city, to.region)
    return (
        ", ".join(filter(None, street)),
        to.postal_code,
        ", ".join(filter(None, city)),
        to.country,
    )


def payments(period: Period) -> Rows:
    """Refunds are negative and voided payments zero, so that the Amount column can be summed."""
    yield (
        *("Date", "Type", "Order", "Name", "Payment method", "Transaction id"),
        *("Currency", "Amount", "Status", "Test", "Note"),
    )
    for moment, cells in merge(_received(period), _refunded(period), key=lambda pair: pair[0]):
        yield (moment, *cells)


def _received(period: Period) -> Iterator[tuple[datetime, Sequence[Cell]]]:
    keys = (Payment.created_at, Payment.id)
    query = (
        select(*keys, Payment.amount, Payment.currency, Payment.voided_at, IS_TEST_PAYMENT)
        .add_columns(Order.number, Order.name, Payment.provider, Payment.transaction_id)
        .join(Payment.order)
    )
    for at, _id, minor, currency, voided, test, *facts in _in_period(query, period, keys):
        amount = Money(minor, currency)
        if voided:
            end: Sequence[Cell] = (Money(0, currency), "voided", test, f"Booked as {amount}")
        else:
            end = (amount, "received", test, "")
        yield at, ("payment", *facts, currency, *end)


def _refunded(period: Period) -> Iterator[tuple[datetime, Sequence[Cell]]]:
    keys = (Refund.created_at, Refund.id)
    query = (
        select(*keys, Refund.amount, Refund.currency, Order.number, Order.name, Order.provider)
        .add_columns(Refund.transaction_id, Refund.status, paid_by_test(Refund.order_id))
        .add_columns(Refund.reason)
        .join(Refund.order)
    )
    for at, _id, minor, currency, *cells in _in_period(query, period, keys):
        yield at, ("refund", *cells[:4], currency, Money(-minor, currency), *cells[4:])


def _in_period(query: Any, period: Period, keys: tuple[Any, Any]) -> Iterator[Any]:
    start = keys[0] >= period.start
    return each_row(query.where(keys[0] < period.end), *keys, start=start)


def customers(period: Period) -> Rows:
    yield ("Name", "Email", "Phone", "Language", "Registered", "Paid orders", *_ADDRESS)
    # In WHERE, the status would lead SQLite away from the customer's index.
    paid = func.count(Order.id).filter(Order.status == OrderStatus.PAID)
    paid_orders = select(paid).where(Order.customer_id == User.id).scalar_subquery()
    query = select(
        *(User.id, User.addresses, User.name, User.email, User.phone, User.language),
        *(User.created_at, paid_orders),
    ).where(User.role == Role.CUSTOMER, period.holds(User.created_at))
    for _id, addresses, *cells in each_row(query, User.id):
        yield (*cells, *_place(addresses[0] if addresses else None))


def tax_totals(period: Period) -> Rows:
    """By month and rate, added up from the invoices and credit notes themselves.

    Where the market divides its tax, also by place of supply, with the net of each part.
    """
    parts = current_market().taxes
    yield (
        *("Month", "Currency", "Rate %", "Sales without tax", "Tax on sales"),
        *("Credited without tax", "Tax credited", "Net without tax", "Net tax", "Test"),
        *(("Place of supply", *parts, "Not split") if parts else ()),
    )
    totals: dict[tuple[bool, str, str, Decimal, str], Counter[str]] = defaultdict(Counter)
    query = select(Invoice.id, Invoice.kind, Invoice.content, paid_by_test(Invoice.order_id))
    for _id, kind, content, test in each_row(query, Invoice.id):
        if period.first <= content.day <= period.last:
            place = content.place.name if parts and content.place else ""
            sign = 1 if kind is InvoiceKind.INVOICE else -1
            for rate, net, tax in content.tax_by_rate():
                sums = totals[test, content.day.isoformat()[:7], content.currency, rate, place]
                if kind is InvoiceKind.INVOICE:
                    sums.update(sold=net, tax=tax)
                else:
                    sums.update(credited=-net, tax_credited=-tax)
                sums.update({p.name: sign * p.amount for p in content.tax_parts if p.rate == rate})
    for (test, month, currency, rate, place), sums in sorted(totals.items()):
        amounts = [sums[name] for name in ("sold", "tax", "credited", "tax_credited")]
        amounts += [amounts[0] + amounts[2], amounts[1] + amounts[3]]
        split = [sums[name] for name in parts]
        split.append(amounts[-1] - sum(split))
        row: list[Cell] = [month, currency, rate, *(Money(x, currency) for x in amounts), test]
        if parts:
            row += [place, *(Money(minor, currency) for minor in split)]
        yield tuple(row)
