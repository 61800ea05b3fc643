"""Changing what an order is charged for delivery, and for paying at the door."""

from dataclasses import replace
from decimal import Decimal

from flask_babel import gettext as _

from shop.core.contact import Address
from shop.core.errors import Refusal
from shop.orders.models import LineKind, Order, OrderLine
from shop.pricing.basket import Basket, Delivery, Item
from shop.pricing.quote import quote
from shop.sales.editing.changes import Edit
from shop.sales.editing.lines import set_price
from shop.sales.placing.order_lines import line_row
from shop.sales.quoting.charges import charge_tax
from shop.sales.quoting.lines import load_lines
from shop.shops.current import current_shop
from shop.shops.delivery import is_pickup, limits_delivery, name_of_method, reach_at
from shop.shops.selling_rules import ShippingMethod


def new_delivery(order: Order, edit: Edit, address: Address | None) -> ShippingMethod | None:
    """None while the order's own still holds: the same method, at an address that it suits."""
    sold_as = order.shipping_line.title if order.shipping_line else ""
    current = name_of_method(order.ships_by, order.address) or sold_as
    wanted = current if edit.shipping in (None, sold_as) else edit.shipping
    before, after = reach_at(order.address), reach_at(address)
    was, now = ([each for each in at.methods if each.name == current] for at in (before, after))
    still_holds = wanted == current and was == now and (now or before.methods == after.methods)
    if order.address is None and not is_pickup(current):
        # It had nothing to deliver, or was to be collected at the counter.
        still_holds = still_holds and not (address if sold_as else _adds_a_parcel(order, edit))
    if still_holds and edit.delivery is None:
        return None
    if still_holds:
        is_fetched = bool(current) and address is None
        name = current or _("Delivery")
        return ShippingMethod(name, edit.delivery or 0, pickup=is_fetched, key=order.ships_by)
    method = after.method(wanted)
    if address is None and not (method and method.pickup):
        raise Refusal(_("Enter a delivery address."), field="street")
    if edit.delivery is not None:
        return replace(
            method or ShippingMethod(_("Delivery")), price=edit.delivery, free_above=None
        )
    if method is None and limits_delivery():
        raise Refusal(_("We do not deliver to that address."))
    return method or (ShippingMethod(_("Delivery")) if sold_as and not order.address else None)


def _adds_a_parcel(order: Order, edit: Edit) -> bool:
    added, _withdrawn = load_lines(edit.added, order.customer_id, order.country)
    return any(line.needs_shipping for line in added)


def charge_delivery(order: Order, method: ShippingMethod) -> None:
    """Call once its goods are added up. A coupon for free delivery goes on paying for it."""
    old, tax = order.shipping_line, charge_tax(order.country)
    spent = sum(map(order.as_priced, order.goods))
    delivery = Delivery(method.price, method.free_above, tax)
    basket = Basket(order.currency, [Item(spent, 1)], order.tax_included, delivery=delivery)
    priced = quote(basket).shipping_line
    assert priced
    line = old or OrderLine(**line_row(LineKind.SHIPPING, method.name, priced))
    by_coupon = priced.subtotal if old and old.coupon_discount else 0
    line.title, line.uncharged = method.name, Decimal(0)
    is_listed = any(each.id == method.id for each in current_shop().all_shipping_methods)
    order.shipping_id = method.id if is_listed else ""
    set_price(order, line, Item(priced.subtotal, 1, tax), (0, by_coupon, 0, 0))
    line.tax_shares = None
    if old is None:
        order.lines.append(line)
    if current_shop().shipping_follows_goods:
        _tax_like_goods(order, line)


def follow_goods_rates(order: Order) -> None:
    """Call when its goods or their rates have changed. The price of delivery stays."""
    if (line := order.shipping_line) and line.tax_shares:
        _tax_like_goods(order, line)


def _tax_like_goods(order: Order, line: OrderLine) -> None:
    charged = order.as_priced
    is_free = not any(map(charged, order.goods))
    goods = [Item(x.subtotal if is_free else charged(x), 1, x.tax_percent) for x in order.goods]
    delivery = Delivery(charged(line), follows_goods=True)
    basket = Basket(order.currency, goods, order.tax_included, delivery=delivery)
    if priced := quote(basket).shipping_line:
        for name in ("tax_percent", "tax_shares", "tax", "total"):
            setattr(line, name, getattr(priced, name))


def charge_fee(order: Order, fee: int) -> None:
    if (line := order.fee_line) and fee:
        set_price(order, line, Item(fee, 1, line.tax_percent))
    elif line:
        order.lines.remove(line)
