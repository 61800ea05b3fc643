"""Orders, their lines and products, as the trades API writes them."""

from collections.abc import Collection
from decimal import Decimal
from typing import Any

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import selectinload

from shop.catalog.models import Variant
from shop.core.db import db
from shop.core.scope import every
from shop.orders.models import Order, OrderLine
from shop.orders.status import OrderStatus
from shop.shops.current import current_shop
from shop.trades.editing import LARGEST_ID
from shop.trades.models import Entry, EntryType, Trade
from shop.web.api.shapes import (
    CamelOutput,
    MomentMs,
    Number,
    Omittable,
    Output,
    as_number,
    as_text,
    plain,
)

_STATUSES = {
    OrderStatus.PAID: "TX_COMPLETED",
    OrderStatus.CANCELLED: "TX_CANCELLED",
    OrderStatus.EXPIRED: "TX_CANCELLED",
}
_CREDITS = (EntryType.SALE, EntryType.BILL, EntryType.TAX)


class ItemBrief(Output):
    id: int
    name: str
    sku: str | None
    cost: str = Field(description="Always zero: the catalogue keeps no purchase costs.")
    price: str


class Detail(Output):
    id: int
    item_id: int | None
    sku: str
    name: str
    quantity: Number
    price: Number
    discount: Number
    weight: Number = 0
    debit: Number = 0
    credit: Number = 0
    notes: str = ""
    model_type: str
    item: Omittable[ItemBrief] = None


class Transaction(Output):
    id: int
    number: str
    space_id: int
    status: str
    order_status: str
    subtotal: str
    tax: str
    total: str
    currency: str
    sent_time: str | None = None
    received_time: str | None = None
    sender_id: int | None = None
    receiver_id: int | None = None
    handler_id: int | None = None
    sender_notes: Omittable[str] = None
    receiver_notes: Omittable[str] = None
    handler_notes: Omittable[str] = None
    description: Omittable[str] = None
    fee: Omittable[str] = None
    files: Omittable[list[dict[str, Any]]] = None
    tags: Omittable[list[str]] = None
    links: Omittable[list[dict[str, Any]]] = None
    details: Omittable[list[Detail]] = None
    created_at: MomentMs
    updated_at: MomentMs


class BatchResult(CamelOutput):
    created: list[Transaction]
    read: list[Transaction]
    updated: list[Transaction]
    deleted: list[int]
    created_details: list[Detail]
    updated_details: list[Detail]
    deleted_details: list[int]
    refs: dict[str, int] = Field(description="From each `ref` to its transaction's id.")


def read_transactions(ids: Collection[int], *, with_details: bool) -> list[Transaction]:
    """In the order asked for. Ids that the shop does not have are left out."""
    wanted = [each for each in dict.fromkeys(ids) if each <= LARGEST_ID]
    orders = select(Order).where(Order.id.in_(wanted))
    trades = select(Trade).where(Trade.order_id.in_(wanted))
    if with_details:
        orders = orders.options(selectinload(Order.lines))
        entries = selectinload(Trade.entries).joinedload(Entry.variant).joinedload(Variant.product)
        trades = trades.options(entries)
    found = {order.id: order for order in db.session.scalars(orders)}
    trade_of = {trade.order_id: trade for trade in db.session.scalars(trades)}
    variants = _variants_of(found.values()) if with_details else {}
    written = []
    for order in filter(None, map(found.get, wanted)):
        if (trade := trade_of.get(order.id)) and trade.deleted:
            continue
        written.append(transaction_of(order, trade))
        if with_details and trade:
            written[-1].details = [detail_of(entry, order.currency) for entry in trade.entries]
        elif with_details:
            written[-1].details = [_sold(line, order, variants) for line in order.lines]
    return written


def transaction_of(order: Order, trade: Trade | None) -> Transaction:
    facts = dict(trade.facts) if trade else {"receiver_notes": _customer_notes(order)}
    own_status = facts.pop("status", None) or "TX_DRAFT"
    is_draft = order.status is OrderStatus.DRAFT
    return Transaction(
        id=order.id,
        number=order.number,
        space_id=order.shop_id,
        status=own_status if is_draft else _STATUSES.get(order.status, "TX_REQUEST"),
        order_status=order.status,
        subtotal=as_text(order.subtotal, order.currency),
        tax=as_text(order.tax, order.currency),
        total=as_text(order.total, order.currency),
        currency=order.currency,
        created_at=order.created_at,
        updated_at=order.updated_at,
        **facts,
    )


def detail_of(entry: Entry, currency: str) -> Detail:
    amount, is_credit = as_number(entry.amount, currency), entry.type in _CREDITS
    return Detail(
        id=entry.id,
        item_id=entry.item_id,
        sku=entry.sku or (entry.variant.sku if entry.variant else ""),
        name=entry.title,
        quantity=plain(entry.quantity),
        price=as_number(entry.price, currency),
        discount=as_number(entry.discount, currency),
        weight=plain(Decimal(repr(entry.weight))),
        debit=0 if is_credit else amount,
        credit=amount if is_credit else 0,
        notes=entry.notes,
        model_type=entry.type,
        item=brief_of(entry.variant) if entry.variant else None,
    )


def brief_of(variant: Variant) -> ItemBrief:
    currency = current_shop().currency
    return ItemBrief(
        id=variant.product_id,
        name=variant.product.title,
        sku=variant.sku or None,
        cost=as_text(0, currency),
        price=as_text(variant.price, currency),
    )


def _variants_of(orders: Collection[Order]) -> dict[int | None, Variant]:
    ids = {line.variant_id for order in orders for line in order.lines if line.variant_id}
    return {variant.id: variant for variant in every(Variant, Variant.id.in_(ids))}


def _sold(line: OrderLine, order: Order, variants: dict[int | None, Variant]) -> Detail:
    amount = order.as_priced(line)
    variant = variants.get(line.variant_id)
    return Detail(
        id=line.id,
        item_id=line.product_id,
        sku=line.sku,
        name=line.title,
        quantity=plain(line.quantity),
        price=as_number(line.unit_price, order.currency),
        discount=as_number(line.subtotal - amount, order.currency),
        credit=as_number(amount, order.currency),
        model_type=EntryType.SALE,
        item=brief_of(variant) if variant else None,
    )


def _customer_notes(order: Order) -> str:
    to = order.address
    facts = {
        "Full Name": order.name,
        "Phone": order.phone,
        "Email": order.email,
        "Street": to and to.street,
        "City": to and to.city,
        "Postal Code": to and to.postal_code,
        "Notes": order.note,
    }
    return "\n".join(f"{name}: {value}" for name, value in facts.items() if value)
