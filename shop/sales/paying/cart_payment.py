"""Paying for a cart from an app: one open order at a time, while the cart stays as it is."""

from dataclasses import replace

from flask_babel import gettext as _

from shop.accounts.models import User
from shop.carts.models import Cart, Contact, Ordered
from shop.carts.payment import clear_paid_cart
from shop.carts.selection import Selection
from shop.core.errors import Refusal
from shop.core.ids import new_uid, secret_digest
from shop.core.scope import first, one
from shop.core.transactions import retry_when_stale, transaction
from shop.coupons.models import Coupon
from shop.orders.models import Order, Origin
from shop.orders.status import OrderStatus
from shop.pricing.quote import quote
from shop.sales.paying.online_payment import intent_provider
from shop.sales.placing.place import place
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.preview import Preview, preview
from shop.sales.settling.withdrawal import withdraw_order


def buyer_of(cart: Cart, customer: User | None) -> Buyer:
    known, given = Buyer.of(customer), cart.contact or Contact()
    return Buyer(
        customer_id=known.customer_id,
        email=known.email or given.email,
        name=given.name or known.name,
        phone=given.phone or known.phone,
        address=given.address,
        billing_address=given.billing_address,
        note=given.note,
    )


def as_paid_online(selection: Selection) -> Selection:
    return replace(selection, provider=intent_provider() or "")


def price_cart(cart: Cart, customer: User | None) -> Preview:
    seen = preview(as_paid_online(cart.selection), buyer_of(cart, customer))
    order = _open_order(cart) if seen.coupon_refusal else None
    if (
        order
        and order.holding
        and order.coupon_id
        and order.coupon_code == cart.selection.coupon_code
    ):
        # The use that the cart's own order holds does not count against it.
        coupon = one(Coupon, Coupon.id == order.coupon_id)
        priced = quote(replace(seen.basket, promotion=coupon.promotion))
        if not priced.coupon_misfit:
            seen.quote, seen.coupon_refusal = priced, None
            seen.coupon, seen.coupon_code = coupon, coupon.code
    return seen


@retry_when_stale
@transaction()
def order_for_cart(cart: Cart, customer: User | None) -> Order:
    """An unchanged cart keeps its order. A changed one gives the old order's holds back first."""
    if intent_provider() is None:
        raise Refusal(_("This shop does not take online payments."))
    buyer = buyer_of(cart, customer)
    wanted = Ordered(as_paid_online(cart.selection), cart.contact, buyer.customer_id)
    if earlier := _open_order(cart):
        if earlier.status is OrderStatus.IN_REVIEW:
            raise Refusal(_("A payment for this order is already being checked."))
        if cart.ordered == wanted and earlier.provider == wanted.selection.provider:
            return earlier
        withdraw_order(earlier, _("The cart was changed"), by=customer)
    key = _key_prefix(cart) + new_uid()
    order = place(wanted.selection, buyer, origin=Origin.API, checkout_key=key, announce=False)
    cart.order_id, cart.ordered = order.id, wanted
    if order.status is OrderStatus.PAID:
        clear_paid_cart(order.id)
    return order


def came_from(order: Order, cart: Cart) -> bool:
    return (order.checkout_key or "").startswith(_key_prefix(cart))


def _open_order(cart: Cart) -> Order | None:
    order = first(Order, Order.id == cart.order_id) if cart.order_id else None
    return order if order and order.is_open else None


def _key_prefix(cart: Cart) -> str:
    return f"intent {secret_digest(cart.token)[:24]} "
