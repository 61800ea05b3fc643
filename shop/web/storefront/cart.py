"""The visitor's cart, and adding to it."""

from flask import Blueprint, flash, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.carts.filling import OtherCart, add_to_cart
from shop.carts.models import Cart
from shop.carts.store import find_cart, open_cart
from shop.catalog.browsing import product_on_sale, variant_on_sale
from shop.catalog.kitchens import meal_name
from shop.catalog.models import Product, Variant
from shop.core.errors import Refusal
from shop.core.text import whole_number
from shop.shops.phrases import translated, translated_label
from shop.web.access import public
from shop.web.responses import go_to, wants_fragment
from shop.web.sessions import viewer
from shop.web.storefront.choices import chosen_slot
from shop.web.storefront.pickers import Pickers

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
    variant = _chosen_variant()
    page = url_for("store.catalogue.product", slug=variant.product.slug, variant=variant.id)
    if "show" in request.form:
        return go_to(page)
    cart = open_cart(viewer(), session.get(CART_KEY))
    if cart.customer_id is None:
        session[CART_KEY] = cart.token
    quantity = whole_number(request.form.get("quantity", "1")) or 0
    # Buying what was just added does not buy it twice.
    held = cart.selection.units_of(variant.id) if "buy_now" in request.form else 0
    slot = chosen_slot(request.form) if variant.product.kitchen_id else None
    try:
        if not 0 < quantity <= held:
            add_to_cart(
                cart,
                variant,
                quantity - held,
                slot=slot,
                start_over="start_over" in request.form,
            )
    except OtherCart as refusal:
        template = "_start_over.html" if wants_fragment() else "start_over.html"
        return render_template(f"storefront/cart/{template}", refusal=refusal)
    except Refusal as refusal:
        if wants_fragment() or "product" not in request.form:
            raise
        flash(refusal.message, "error")
        return go_to(page)
    added = " ".join([translated(variant.product.title), translated_label(variant.label)]).strip()
    added = f"{added}: {meal_name(*slot)}" if slot else added
    if wants_fragment() and "buy_now" not in request.form:
        return render_template("storefront/cart/_added.html", added=added, cart=cart)
    if slot or "keep_shopping" in request.form:
        flash(_("Added %(title)s.", title=added))
    if "keep_shopping" in request.form:
        return go_to(page)
    return go_to(url_for("store.checkout.show"))


def _chosen_variant() -> Variant:
    variant = variant_on_sale(whole_number(request.form.get("variant")) or 0)
    if "variant" not in request.form and (slug := request.form.get("product")):
        variant = Pickers(product_on_sale(Product.slug == slug)).picked(request.form)
    if variant is None:
        raise Refusal(_("Choose one of the options that are for sale."))
    return variant
