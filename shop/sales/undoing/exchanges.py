"""Sending another size or colour for one that came back, as an order of its own.

The first order keeps its money and its invoice. Only a difference in list price changes hands.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from flask_babel import force_locale
from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.carts.selection import Choice, Selection
from shop.catalog.models import Pack, Variant
from shop.core.errors import Refusal
from shop.core.money import round_half_up
from shop.core.scope import every
from shop.orders.models import LineKind, Order, OrderKind, OrderLine, Origin
from shop.orders.notices import log_order
from shop.payments.models import RefundShare
from shop.payments.providers import CASH
from shop.payments.refund_shares import Unrefunded
from shop.sales.placing.cash_terms import takes_cash_there
from shop.sales.placing.place import place
from shop.sales.quoting.agreement import Agreement
from shop.sales.quoting.buyer import Buyer
from shop.shops.current import current_shop
from shop.shops.delivery import name_of_method


@dataclass(frozen=True, slots=True)
class Exchange:
    line: OrderLine
    quantity: Decimal
    variant_id: int

    @property
    def prices(self) -> tuple[int, int]:
        """Today's list prices of what came back, and of what is sent instead."""
        known = {
            each.id: each.price
            for each in every(Variant, Variant.product_id == self.line.product_id)
        }
        if self.variant_id not in known or self.line.variant_id not in known or self.quantity % 1:
            raise Refusal(_("%(title)s cannot be exchanged for that.", title=self.line.title))
        return known[self.line.variant_id], known[self.variant_id]


def replacements_for(order: Order, line: OrderLine) -> list[Variant]:
    """The same again, or the product's other sizes and colours."""
    if order.kind is not OrderKind.GOODS or line.kind is not LineKind.ITEM:
        return []
    return every(
        Variant,
        Variant.product_id == line.product_id,
        ~Variant.archived,
        Variant.pack.is_distinct_from(Pack.SACHETS),
    )


def send_instead(
    order: Order, exchanges: Sequence[Exchange], delivery: int, *, free: bool, by: Actor
) -> Order:
    choices, prices = [], {}
    for number, each in enumerate(exchanges, 1):
        old, new = each.prices
        if each.variant_id not in {offered.id for offered in replacements_for(order, each.line)}:
            raise Refusal(_("%(title)s cannot be exchanged for that.", title=each.line.title))
        choices.append(
            Choice(number, each.line.product_id or 0, each.variant_id, int(each.quantity))
        )
        prices[number] = 0 if free else max(0, new - old)
    method = name_of_method(order.ships_by, order.address) or ""
    provider = CASH.key if takes_cash_there(order) else ""
    buyer = Buyer(order.customer_id, order.email, order.name, order.phone, order.address)
    with force_locale(order.language or current_shop().language):
        replacement = place(
            Selection(tuple(choices), shipping=method, provider=provider),
            buyer,
            origin=Origin.STAFF,
            agreement=Agreement(prices, delivery, fee=0, collected=order.address is None),
        )
    replacement.replaces_id, replacement.by_guest = order.id, order.by_guest
    log_order(order, "order.exchanged", by=by, note=replacement.label)
    return replacement


def exchanges_of(order: Order) -> list[Order]:
    """The orders that send something instead of what came back."""
    has_returns = any(line.returned for line in order.goods)
    return every(Order, Order.replaces_id == order.id) if has_returns else []


def price_drops(left: Sequence[Unrefunded], exchanges: Sequence[Exchange]) -> list[RefundShare]:
    """For a cheaper one, that fraction of what was really paid goes back."""
    rests, shares = {rest.line.id: rest for rest in left}, []
    for each in exchanges:
        (old, new), rest = each.prices, rests[each.line.id]
        if new < old and rest.quantity:
            part = min(Fraction(each.quantity) / Fraction(rest.quantity), Fraction(1))
            shares.append(
                rest.share(Decimal(0), round_half_up(rest.amount * part * (old - new) / old))
            )
    return shares
