"""Changing an order's goods. A line that is not touched keeps every cent."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from flask_babel import gettext as _

from shop.carts.selection import MOST_LINES, MOST_UNITS, Choice, Selection
from shop.catalog.models import Product, Variant
from shop.catalog.stock import require_stock, return_stock, take_stock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import round_half_up
from shop.core.scope import first, one
from shop.orders.goods import cancel_units, packs_per_unit
from shop.orders.models import LineKind, Order, OrderLine
from shop.payments.refund_shares import shares_by_line, write_off
from shop.pricing.basket import Basket, Item
from shop.pricing.quote import quote
from shop.pricing.rounding import spread
from shop.sales.editing.changes import Edit, LineChange
from shop.sales.placing.order_lines import line_rows
from shop.sales.quoting.agreement import Agreement
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.lines import load_lines
from shop.sales.quoting.preview import preview
from shop.sales.settling.holds import stock_of
from shop.sales.undoing.crediting import still_charged
from shop.shops.current import current_shop
from shop.shops.selling_rules import STANDARD_TAX_CLASS, tax_percent

# These come off every unit. The others were given once, and more units get no more of them.
_PER_UNIT = ("plan_discount", "member_discount")
_DISCOUNTS = ("agreed_discount", "coupon_discount", *_PER_UNIT)


def has_history(line: OrderLine) -> bool:
    """Some of it was sent or refunded, so it can only be lowered."""
    return bool(line.sent or line.cancelled or line.uncharged)


def real_changes(order: Order, asked: Mapping[int, LineChange]) -> dict[OrderLine, LineChange]:
    lines, found = {line.id: line for line in order.goods}, {}
    for line_id, change in asked.items():
        if (line := lines.get(line_id)) is None:
            raise Refusal(_("This order has changed, and that can no longer be done."))
        if change.variant_id == line.variant_id:
            change = replace(change, variant_id=None)
        if change != LineChange(line.to_send):
            found[line] = change
    return found


def change_goods(order: Order, changes: Mapping[OrderLine, LineChange], edit: Edit) -> None:
    for line, change in changes.items():
        if change.to_send % 1 or not 0 <= change.to_send <= MOST_UNITS:
            raise Refusal(_("Enter a whole number of %(title)s.", title=line.title))
    to_rewrite = {line: change for line, change in changes.items() if not has_history(line)}
    for line in changes.keys() - to_rewrite.keys():
        _lower(order, line, changes[line])
    held = stock_of(order)
    for line, change in to_rewrite.items():
        _rewrite(order, line, change)
    if edit.added:
        _add(order, edit.added, edit.added_prices)
    if order.holding:
        _move_stock(held, stock_of(order))


def follow_country(order: Order) -> None:
    """Prices stay, and the tax on them becomes the new country's."""
    for line in (line for line in order.lines if not line.tax_shares):
        product = first(Product, Product.id == line.product_id)
        tax_class = product.tax_class if product else STANDARD_TAX_CLASS
        percent = tax_percent(current_shop().tax_rates, tax_class, order.country)
        if percent != line.tax_percent:
            discounts = [getattr(line, name) for name in _DISCOUNTS]
            set_price(order, line, Item(line.unit_price, line.quantity, percent), discounts)


def set_price(order: Order, line: OrderLine, item: Item, discounts: Sequence[int] = ()) -> None:
    """`discounts` are in the order of `_DISCOUNTS`."""
    discounted = replace(item, agreed_discount=sum(discounts))
    priced = quote(Basket(order.currency, [discounted], order.tax_included)).lines[0]
    shares = spread(priced.agreed_discount, discounts or [0] * len(_DISCOUNTS))
    line.quantity = Decimal(item.quantity)
    for name, share in zip(_DISCOUNTS, shares, strict=True):
        setattr(line, name, share)
    for name in ("unit_price", "subtotal", "tax_percent", "tax", "total"):
        setattr(line, name, getattr(priced, name))


def _lower(order: Order, line: OrderLine, change: LineChange) -> None:
    fewer = line.to_send - change.to_send
    if fewer < 0 or change != LineChange(change.to_send):
        message = _(
            "Some of %(title)s was sent or refunded. Add more as a new item.", title=line.title
        )
        raise Refusal(message)
    write_off(order, shares_by_line(still_charged(order), {line.id: fewer}))
    cancel_units(order, {line.id: fewer})


def _rewrite(order: Order, line: OrderLine, change: LineChange) -> None:
    if not change.to_send:
        order.lines.remove(line)
        return
    price = line.unit_price
    if change.variant_id:
        price = max(0, price + _swap(order, line, change.variant_id))
    if change.unit_price is not None:
        set_price(order, line, Item(change.unit_price, change.to_send, line.tax_percent))
    elif (price, change.to_send) != (line.unit_price, line.quantity):
        discounts = _discounts_kept(line, change.to_send, price)
        set_price(order, line, Item(price, change.to_send, line.tax_percent), discounts)
    is_counted = first(Variant, Variant.id == line.variant_id, Variant.stock.is_not(None))
    line.stock_units = int(line.quantity) * packs_per_unit(order, line) if is_counted else 0


def _discounts_kept(line: OrderLine, quantity: Decimal, unit_price: int) -> list[int]:
    units = Fraction(quantity) / Fraction(line.quantity)
    worth = Fraction(unit_price, line.unit_price) if unit_price < line.unit_price else 1
    return [
        round_half_up(getattr(line, name) * worth * (units if name in _PER_UNIT else min(units, 1)))
        for name in _DISCOUNTS
    ]


def _swap(order: Order, line: OrderLine, variant_id: int) -> int:
    """Gives the difference between today's list prices, which is all that changes hands."""
    choice = Choice(1, line.product_id or 0, variant_id, 1)
    found, _withdrawn = load_lines((choice,), order.customer_id, order.country)
    if not found or found[0].item.is_supply or line.kind is not LineKind.ITEM:
        raise Refusal(_("%(title)s cannot be exchanged for that.", title=line.title))
    new, old = found[0], one(Variant, Variant.id == line.variant_id)
    line.variant_id, line.label, line.sku, line.picture = (
        variant_id,
        new.label,
        new.sku,
        new.picture,
    )
    return new.item.unit_price - old.price


def _add(order: Order, choices: tuple[Choice, ...], prices: Mapping[int, int]) -> None:
    """At today's prices, with the member's discount. The order's coupon is not stretched."""
    if len(order.goods) + len(choices) > MOST_LINES:
        raise Refusal(_("This order is too large. Please split it."))
    selection = Selection(choices, term_days=order.term_days, country=order.country)
    seen = preview(selection, Buyer(order.customer_id), agreement=Agreement(prices))
    for gone in seen.withdrawn:
        raise Refusal(_("%(title)s is no longer for sale.", title=gone.title or _("An item")))
    if seen.meal or (seen.term and seen.term.days != order.term_days):
        raise Refusal(_("Meals and supplies need an order of their own."))
    alone = replace(seen.basket, tax_included=order.tax_included, delivery=None, fee=None)
    seen.quote = quote(alone)
    order.lines += [OrderLine(**row) for row in line_rows(seen)]
    db.session.flush()


def _move_stock(held: Counter[int], wanted: Counter[int]) -> None:
    require_stock(wanted - held)
    take_stock(wanted - held)
    return_stock(held - wanted)
