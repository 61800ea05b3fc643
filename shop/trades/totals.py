"""Turns a trade's sales into its order's lines and total."""

from math import ceil

from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import MAX_MINOR_UNITS
from shop.orders.goods import follow_goods
from shop.orders.models import AMOUNTS, LineKind, OrderLine
from shop.orders.notices import log_order
from shop.orders.status import OrderStatus
from shop.payments.gateways.attempts import withdraw_attempts
from shop.pricing.basket import Basket, Item
from shop.pricing.quote import QuoteLine, quote
from shop.sales.settling.holds import release_holds, retake_holds
from shop.sales.settling.settle import settle
from shop.shops.current import current_shop
from shop.shops.selling_rules import STANDARD_TAX_CLASS, tax_percent
from shop.trades.models import Entry, EntryType, Trade


def total_up(trade: Trade, *, source: str) -> None:
    """A trade that staff have confirmed swaps the stock that it holds, or is refused."""
    order = trade.order
    sales = [entry for entry in trade.entries if entry.type is EntryType.SALE]
    priced = quote(Basket(order.currency, [_item(sale) for sale in sales], order.tax_included))
    if max(priced.total, priced.subtotal) > MAX_MINOR_UNITS:
        raise Refusal("The transaction's total is too large")
    was_holding = order.holding
    release_holds(order, "The trade was changed")
    order.lines = [_line(sale, line) for sale, line in zip(sales, priced.lines, strict=True)]
    for name in AMOUNTS:
        setattr(order, name, getattr(priced, name))
    order.updated_at = clock.now()
    db.session.flush()
    follow_goods(order)
    if was_holding:
        retake_holds(order)
    if order.status is not OrderStatus.DRAFT:
        log_order(order, "trade.changed", amount=order.total, note=source)
        withdraw_attempts(order)
        if not order.total and order.is_open:
            settle(order, None)


def _item(sale: Entry) -> Item:
    shop = current_shop()
    tax_class = sale.variant.product.tax_class if sale.variant else STANDARD_TAX_CLASS
    tax = tax_percent(shop.tax_rates, tax_class, shop.country)
    return Item(sale.price, sale.quantity, tax, agreed_discount=sale.discount)


def _line(sale: Entry, priced: QuoteLine) -> OrderLine:
    variant = sale.variant
    return OrderLine(
        kind=LineKind.ITEM,
        product_id=variant.product_id if variant else None,
        variant_id=variant.id if variant else None,
        title=sale.title,
        label=variant.label if variant else "",
        sku=sale.sku or (variant.sku if variant else ""),
        picture=next(iter(variant.product.pictures), None) if variant else None,
        quantity=sale.quantity,
        stock_units=ceil(sale.quantity) if variant and variant.stock is not None else 0,
        **{name: getattr(priced, name) for name in (*AMOUNTS, "unit_price", "tax_percent")},
    )
