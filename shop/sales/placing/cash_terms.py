"""An order takes on the terms of cash on delivery, or drops them, as its way to pay changes."""

from flask_babel import gettext as _

from shop.orders.models import LineKind, Order, OrderKind, OrderLine, Origin
from shop.payments.providers import CASH
from shop.pricing.basket import Basket, Item
from shop.pricing.quote import QuoteLine, quote
from shop.sales.placing.order_lines import line_row
from shop.sales.placing.place import needs_call
from shop.sales.quoting.cash_terms import advance_on, cash_fee
from shop.sales.settling.advances import follow_advance
from shop.shops.delivery import reach_at


def takes_cash_there(order: Order) -> bool:
    is_parcel = order.kind is OrderKind.GOODS and order.address is not None
    return not is_parcel or reach_at(order.address).takes_cash


def price_change(order: Order, provider: str) -> int:
    """What paying that way would add to the total, or take off."""
    if provider == order.provider:
        return 0
    if provider == CASH.key:
        return fee.total if (fee := _fee_for(order)) else 0
    return -order.fee_line.total if order.fee_line else 0


def advance_for(order: Order) -> int:
    delivery = order.shipping_line.total if order.shipping_line else 0
    return advance_on(order.total, delivery, order.currency)


def follow_cash_terms(order: Order) -> None:
    """Call after changing its way to pay."""
    is_cash = order.provider == CASH.key
    if order.fee_line:
        order.lines.remove(order.fee_line)
        order.add_up()
    add_cash_fee(order)
    is_asked = is_cash and order.address and order.kind is OrderKind.GOODS and not order.shipped_at
    by_customer = order.origin not in (Origin.RENEWAL, Origin.TRADE)
    order.advance = advance_for(order) if is_asked and by_customer else 0
    order.awaits_call = bool(is_asked) and needs_call(order.kind, order.origin)
    follow_advance(order)


def add_cash_fee(order: Order) -> None:
    """If it is to be paid at the door, and has no fee yet."""
    if order.provider == CASH.key and not order.fee_line and (fee := _fee_for(order)):
        order.lines.append(OrderLine(**line_row(LineKind.FEE, _("Cash on delivery fee"), fee)))
        order.add_up()


def _fee_for(order: Order) -> QuoteLine | None:
    """A trade's total is its sender's. An exchange, or a pickup, has no fee."""
    if order.origin is Origin.TRADE or order.replaces_id or order.address is None:
        return None
    basket = Basket(
        order.currency, [Item(order.total, 1)], order.tax_included, fee=cash_fee(order.country)
    )
    return quote(basket).fee_line
