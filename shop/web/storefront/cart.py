"""The visitor's cart, and adding to it."""

from flask import Blueprint, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.carts.filling import OtherCart, add_to_cart
from shop.carts.models import Cart
from shop.carts.store import find_cart, open_cart
from shop.catalog.browsing import variant_on_sale
from shop.core.errors import Refusal
from shop.core.text import whole_number
from shop.web.access import public
from shop.web.responses import go_to, wants_fragment
from shop.web.sessions import viewer
from shop.web.storefront.choices import chosen_slot

CART_KEY = "cart"

blueprint = Blueprint("cart", __name__)


def visitors_cart() -> Cart | None:
    return find_cart(viewer(), session.get(CART_KEY))


@blueprint.get("/cart")
@public
def show() -> ResponseReturnValue:
    return go_to(url_for("store.checkout.show"))


@blueprint.post("/cart/items")
@public
def add() -> ResponseReturnValue:
    variant = variant_on_sale(whole_number(request.form.get("variant")) or 0)
    if variant is None:
        raise Refusal(_("Choose one of the options that are for sale."))
    cart = open_cart(viewer(), session.get(CART_KEY))
    if cart.customer_id is None:
        session[CART_KEY] = cart.token
    try:
        add_to_cart(
            cart,
            variant,
            whole_number(request.form.get("quantity", "1")) or 0,
            slot=chosen_slot(request.form),
            start_over="start_over" in request.form,
        )
    except OtherCart as refusal:
        template = "_start_over.html" if wants_fragment() else "start_over.html"
        return render_template(f"storefront/cart/{template}", refusal=refusal)
    if wants_fragment():
        return render_template("storefront/cart/_added.html", variant=variant, cart=cart)
    return go_to(url_for("store.checkout.show"))
