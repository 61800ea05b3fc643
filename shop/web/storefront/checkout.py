"""The one-page checkout."""

from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from shop.accounts.profile import address_key
from shop.carts.models import Cart
from shop.carts.selection import Selection
from shop.carts.store import change_selection
from shop.catalog.browsing import suggestions
from shop.core.contact import clean_email, phone_as_stored
from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.core.regions import find_region
from shop.sales.placing.place import order_with_key, place_cart
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.obstacles import missing_of_address, obstacles
from shop.sales.quoting.preview import Preview, preview
from shop.sales.quoting.repricing import Repriced, reprice
from shop.sales.quoting.term_cards import term_cards
from shop.shops.current import current_shop
from shop.shops.delivery import is_pickup
from shop.web.access import public
from shop.web.responses import go_to
from shop.web.sessions import viewer, visitor
from shop.web.storefront.cart import visitors_cart
from shop.web.storefront.checkout_form import CheckoutForm
from shop.web.storefront.choices import quantity_mistake, with_choices
from shop.web.storefront.paying import after_placing

blueprint = Blueprint("checkout", __name__)


@blueprint.get("/checkout")
@public
def show() -> ResponseReturnValue:
    cart, user = visitors_cart(), viewer()
    selection = cart.selection if cart else Selection()
    typed = {name: getattr(selection, name) for name in ("country", "region", "postal_code")}
    if user:
        typed |= {"name": user.name, "phone": user.phone}
        wanted = (a for a in user.addresses if address_key(a) == request.args.get("address"))
        if address := next(wanted, next(iter(user.addresses), None)):
            typed |= asdict(address)
    region = typed["region"] or find_region(typed["country"], typed.get("city", ""))
    selection = replace(
        selection, country=typed["country"], region=region, postal_code=typed["postal_code"]
    )
    return _page(Repriced(preview(selection, _buyer())), typed)


@blueprint.post("/checkout/price")
@public
def price() -> ResponseReturnValue:
    repriced = _reprice(visitors_cart(), with_code="update" in request.form)
    if not repriced.preview.selection.items:
        return go_to(url_for(".show"))
    # Another country may write its addresses another way.
    has_moved = request.form.get("written_for") not in (None, request.form.get("country"))
    form = _form(repriced.preview) if has_moved else None
    return render_template("storefront/checkout/_repriced.html", form=form, **_context(repriced))


@blueprint.post("/checkout")
@public
def submit() -> ResponseReturnValue:
    cart = visitors_cart()
    if cart is None or not {"update", "remove", "remove_coupon"}.isdisjoint(request.form):
        return _page(_reprice(cart, with_code="update" in request.form))
    key = f"cart {cart.id} {request.form.get('checkout_key', '')[:40] or new_uid()}"
    is_delivered = "street" in request.form and not is_pickup(request.form.get("shipping"))
    form = CheckoutForm(delivered=is_delivered)
    change, code_refusal, order = partial(with_choices, form=request.form), None, None
    if request.form.get("coupon_code", "").strip() and "without_code" not in request.form:
        code_refusal = _reprice(cart, with_code=True).code_refusal
    if form.accepted() and not code_refusal and not quantity_mistake(request.form):
        with form.showing_refusals():
            order = place_cart(
                cart,
                form.buyer(),
                agreed=request.form.get("agreed", ""),
                checkout_key=key,
                change=change,
                save_address_of=viewer(),
                visitor=visitor(),
            )
    if order := order or order_with_key(key):
        return after_placing(order)
    change_selection(cart, change)
    return _page(Repriced(preview(cart.selection, _buyer()), code_refusal), refused=form)


def _buyer() -> Buyer:
    """What a guest has typed counts too, since a coupon may be once per customer."""
    known, email = Buyer.of(viewer()), request.form.get("email", "")
    phone = phone_as_stored(request.form.get("phone", "")[:40], current_shop().country)
    with suppress(Refusal):
        known = replace(known, email=known.email or (clean_email(email) if email else None))
    return replace(known, phone=phone or known.phone)


def _reprice(cart: Cart | None, *, with_code: bool) -> Repriced:
    if cart is None:
        return Repriced(preview(Selection(), Buyer()))
    code = request.form.get("coupon_code", "") if with_code else ""
    change = partial(with_choices, form=request.form)
    return reprice(cart, change, _buyer(), code=code, visitor=visitor())


def _context(repriced: Repriced) -> dict[str, Any]:
    seen = repriced.preview
    problems = [quantity_mistake(request.form), *obstacles(seen)]
    return {
        "seen": seen,
        "code_refusal": repriced.code_refusal,
        "term_cards": term_cards(seen),
        "waits_for_address": missing_of_address(seen),
        "problems": [problem.message for problem in problems if problem],
    }


def _form(seen: Preview, typed: dict[str, str] | None = None) -> CheckoutForm:
    zone = seen.meal.kitchen.zone if seen.meal else None
    by_place = bool(zone and (zone.regions or zone.postcodes))
    form = CheckoutForm(
        delivered=seen.is_handed_over, home_only=bool(zone), local=by_place, data=typed
    )
    if zone:
        form["phone"].flags.required = True
    return form


def _page(
    repriced: Repriced, typed: dict[str, str] | None = None, *, refused: CheckoutForm | None = None
) -> ResponseReturnValue:
    seen = repriced.preview
    bought = [choice.product_id for choice in seen.selection.items]
    suggested = [] if seen.meal else suggestions(bought)
    if not bought:
        return render_template("storefront/checkout/empty.html", suggested=suggested)
    form = _form(seen, typed)
    if refused:
        for name, messages in refused.errors.items():
            for message in messages:
                form.refuse(Refusal(str(message), field=name))
        form.http_status = max(refused.http_status, 422)
    return form.page(
        "storefront/checkout/page.html",
        checkout_key=request.form.get("checkout_key") or new_uid(),
        suggested=suggested,
        was_stopped=refused is not None,
        address_key=address_key,
        **_context(repriced),
    )
