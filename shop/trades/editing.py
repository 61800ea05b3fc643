"""Opening, changing and deleting a trade. The caller holds the transaction."""

from typing import Any

from shop.catalog.models import Listing, Product, Variant
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import MAX_MINOR_UNITS, Money
from shop.core.scope import first
from shop.orders.invoices import invoices_of
from shop.orders.models import Order, OrderKind, Origin
from shop.orders.notices import log_order
from shop.orders.numbering import number_and_reference
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.sales.settling.withdrawal import withdraw_order
from shop.shops.current import current_shop
from shop.trades.models import Entry, EntryType, Trade, trade_of

MOST_ENTRIES = 1000
LARGEST_ID = 2**31 - 1


def open_trade(number: str | None, *, source: str) -> Trade:
    if number and first(Order, Order.number == number):
        raise Refusal(f"Number {number} is already in use")
    shop = current_shop()
    ours, reference = number_and_reference()
    order = Order(
        number=number or ours,
        reference=reference,
        kind=OrderKind.GOODS,
        origin=Origin.TRADE,
        status=OrderStatus.DRAFT,
        by_guest=True,
        currency=shop.currency,
        # The sender's server has told its customer the total, so tax is never added on top.
        tax_included=True,
    )
    trade = Trade(order=order, facts={}, entries=[])
    db.session.add(trade)
    db.session.flush()
    log_order(order, "trade.created", note=source)
    return trade


def changeable_trade(order_id: int) -> Trade:
    order = first(Order, Order.id == order_id) if order_id <= LARGEST_ID else None
    trade = trade_of(order) if order else None
    if order is None or (trade and trade.deleted):
        raise Refusal(f"Transaction {order_id} not found")
    if order.paid_at or balance_of(order).payments or invoices_of(order):
        raise Refusal(f"Transaction {order_id} is paid or invoiced, and cannot be changed")
    if trade is None:
        raise Refusal(f"Transaction {order_id} is a customer's own order, and can only be read")
    if order.shipped_at:
        raise Refusal(f"Transaction {order_id} has been sent, and cannot be changed")
    if order.status is OrderStatus.IN_REVIEW:
        raise Refusal(f"A payment for transaction {order_id} is being checked")
    if order.status is OrderStatus.ON_HOLD:
        raise Refusal(f"Transaction {order_id} has a payment, and is on hold")
    return trade


def describe(trade: Trade, facts: dict[str, Any]) -> None:
    trade.facts = trade.facts | facts
    # Checkouts put the customer's details there, and staff need them to deliver.
    trade.order.note = trade.facts.get("receiver_notes") or ""
    trade.order.updated_at = clock.now()


def delete_trade(trade: Trade, *, source: str) -> None:
    trade.deleted = True
    if trade.order.status is not OrderStatus.CANCELLED:
        withdraw_order(trade.order, f"Deleted by {source}", by=None)


def add_entry(trade: Trade, values: dict[str, Any]) -> Entry:
    if len(trade.entries) >= MOST_ENTRIES:
        raise Refusal(f"A transaction holds up to {MOST_ENTRIES} details")
    entry = Entry(name="", sku="", notes="", discount=0, weight=0)
    change_entry(entry, values)
    trade.entries.append(entry)
    db.session.flush()
    return entry


def entry_of(trade: Trade, entry_id: int) -> Entry:
    if (entry := next((each for each in trade.entries if each.id == entry_id), None)) is None:
        raise Refusal(f"Detail {entry_id} not found in transaction {trade.order_id}")
    return entry


def change_entry(entry: Entry, values: dict[str, Any]) -> None:
    for name, value in values.items():
        setattr(entry, name, value)
    if "item_id" in values or "sku" in values:
        entry.variant = _variant(entry.item_id, entry.sku)
    if entry.price * entry.quantity > MAX_MINOR_UNITS:
        raise Refusal("The detail's amount is too large")


def mismatches(trade: Trade, entry: Entry) -> dict[str, str]:
    """Where a sale disagrees with the catalogue, by field."""
    if entry.type is not EntryType.SALE:
        return {}
    variant, found = entry.variant, {}
    if variant is None or variant.archived or variant.product.listing is not Listing.PUBLISHED:
        return {"item_id": "No such item is for sale"}
    if entry.price != variant.price:
        found["price"] = f"The current price is {Money(variant.price, trade.order.currency)}"
    if variant.stock is not None:
        sales = (each for each in trade.entries if each.type is EntryType.SALE)
        wanted = sum(each.quantity for each in sales if each.variant is variant)
        held = trade.order.lines if trade.order.holding else []
        free = variant.stock + sum(
            line.stock_units for line in held if line.variant_id == variant.id
        )
        if wanted > free:
            found["quantity"] = f"Only {free} in stock"
    return found


def _variant(item_id: int, sku: str) -> Variant | None:
    """The item's variant with that SKU, or else its first."""
    product = first(Product, Product.id == item_id) if 0 < item_id <= LARGEST_ID else None
    variants = (product.offered or product.variants) if product else []
    return next((v for v in variants if sku and v.sku == sku), next(iter(variants), None))
