"""What a supply's next renewal would be today. Its page, its renewal and staff all ask here."""

from dataclasses import dataclass

from flask_babel import gettext as _
from sqlalchemy import select

from shop.carts.selection import Selection
from shop.catalog.models import Listing, Pack, Product, Variant
from shop.core.db import db
from shop.orders.withdrawals import is_withdrawn_from
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.obstacles import obstacles
from shop.sales.quoting.preview import Preview, preview
from shop.sales.renewing.saved_cards import saved_card
from shop.shops.current import current_shop
from shop.shops.delivery import limits_delivery, reach_of
from shop.shops.places import Destination
from shop.shops.selling_rules import ShippingMethod
from shop.subscriptions.models import Subscription, Supply, SupplyItem

SACHETS_ON_SALE = (
    select(Variant)
    .join(Variant.product)
    .where(Variant.pack == Pack.SACHETS, ~Variant.archived, Product.listing == Listing.PUBLISHED)
)


@dataclass(frozen=True, slots=True)
class NextDelivery:
    selection: Selection
    buyer: Buyer
    seen: Preview
    # No longer sold as a supply. The rest renews without them.
    left_out: list[SupplyItem]
    # Why it cannot be ordered. Empty when it can.
    problem: str


def methods_for(supply: Supply) -> list[ShippingMethod]:
    """With no address, only those that need none."""
    if supply.address is None:
        return [method for method in current_shop().shipping_methods if method.pickup]
    return reach_of(Destination.of(supply.address)).methods


def method_of(supply: Supply) -> ShippingMethod | None:
    """Its own. One from before the shop had any gets the cheapest that delivers."""
    if supply.shipping:
        return next((each for each in methods_for(supply) if each.id == supply.shipping), None)
    deliveries = (method for method in methods_for(supply) if not method.pickup)
    return min(deliveries, key=lambda method: method.price, default=None)


def has_lost_its_method(supply: Supply) -> bool:
    is_asked = limits_delivery() and (supply.shipping or supply.address)
    return bool(is_asked) and method_of(supply) is None


def next_delivery(subscription: Subscription, supply: Supply) -> NextDelivery:
    wanted = Variant.id.in_(item.variant_id for item in supply.items)
    on_sale = set(db.session.scalars(SACHETS_ON_SALE.with_only_columns(Variant.id).where(wanted)))
    method, card = method_of(supply), saved_card(subscription)
    selection = Selection(
        term_days=supply.term_days,
        shipping=method.name if method else "",
        provider=card.provider if card else supply.provider,
    )
    for item in supply.items:
        if item.variant_id in on_sale:
            selection = selection.plus(item.product_id, item.variant_id, item.quantity)
    email = subscription.customer.email if subscription.customer else supply.email
    buyer = Buyer(subscription.customer_id, email, supply.name, supply.phone, supply.address)
    seen = preview(selection, buyer, renews=subscription)
    left_out = [item for item in supply.items if item.variant_id not in on_sale]
    return NextDelivery(selection, buyer, seen, left_out, _problem(subscription, supply, seen))


def _problem(subscription: Subscription, supply: Supply, seen: Preview) -> str:
    if is_withdrawn_from(subscription.id):
        return _("Nothing is renewed until the shop has dealt with the withdrawal.")
    if not seen.lines:
        return _("%(title)s is no longer for sale.", title=subscription.name)
    if seen.is_handed_over and has_lost_its_method(supply):
        return _("Your way of delivery is no longer offered. Choose another.")
    if obstacle := next(obstacles(seen), None):
        return obstacle.message
    if seen.needs_address and supply.address is None:
        return _("Enter a delivery address.")
    return ""
