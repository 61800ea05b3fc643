"""The one-page checkout."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import lazy_gettext as _l

from shop.accounts.profile import address_key
from shop.carts.models import Cart
from shop.carts.selection import Selection
from shop.carts.store import change_selection
from shop.catalog.browsing import suggestions
from shop.core.contact import clean_email, clean_phone
from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.sales.placing.place import order_with_key, place_cart
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.obstacles import obstacles
from shop.sales.quoting.preview import preview
from shop.sales.quoting.repricing import Repriced, reprice
from shop.sales.quoting.term_cards import term_cards
from shop.shops.current import current_shop
from shop.web.access import public
from shop.web.forms import email_field, phone_field, text_field
from shop.web.responses import go_to
from shop.web.sessions import viewer, visitor
from shop.web.storefront.address_form import ADDRESS_FIELDS, AddressForm
from shop.web.storefront.cart import visitors_cart
from shop.web.storefront.choices import quantity_mistake, with_choices
from shop.web.storefront.paying import after_placing

blueprint = Blueprint("checkout", __name__)


class CheckoutForm(AddressForm):
    email = email_field(hint=_l("We send your order link here."))
    phone = phone_field()
    note = text_field(_l("Note for the shop"))

    def __init__(self, *, delivered: bool, **arguments: Any) -> None:
        super().__init__(**arguments)
        if viewer():
            del self.email
        for name in () if delivered else ADDRESS_FIELDS:
            delattr(self, name)

    def buyer(self) -> Buyer:
        address = self.address() if "street" in self else None
        country = address.country if address else current_shop().country
        known = Buyer.of(viewer())
        return replace(
            known,
            email=clean_email(self["email"].data) if "email" in self else known.email,
            name=self["name"].data,
            phone=self["phone"].data and clean_phone(self["phone"].data, country),
            address=address,
            note=self["note"].data,
        )


@blueprint.get("/checkout")
@public
def show() -> ResponseReturnValue:
    cart, user = visitors_cart(), viewer()
    selection = cart.selection if cart else Selection()
    typed = {"country": selection.country}
    if user:
        typed |= {"name": user.name, "phone": user.phone}
        wanted = (a for a in user.addresses if address_key(a) == request.args.get("address"))
        if address := next(wanted, next(iter(user.addresses), None)):
            typed |= asdict(address)
    return _page(Repriced(preview(replace(selection, country=typed["country"]), _buyer())), typed)


@blueprint.post("/checkout/price")
@public
def price() -> ResponseReturnValue:
    repriced = _reprice(visitors_cart(), with_code="update" in request.form)
    if not repriced.preview.selection.items:
        return go_to(url_for(".show"))
    return render_template("storefront/checkout/_repriced.html", **_context(repriced))


@blueprint.post("/checkout")
@public
def submit() -> ResponseReturnValue:
    cart = visitors_cart()
    if cart is None or not {"update", "remove", "remove_coupon"}.isdisjoint(request.form):
        return _page(_reprice(cart, with_code="update" in request.form))
    key = f"cart {cart.id} {request.form.get('checkout_key', '')[:40] or new_uid()}"
    form = CheckoutForm(delivered="street" in request.form)
    change, code_refusal, order = partial(with_choices, form=request.form), None, None
    if request.form.get("coupon_code", "").strip():
        code_refusal = _reprice(cart, with_code=True).code_refusal
    if form.accepted() and "meal_day" in request.form:
        form.needs("phone")
    if form.http_status == 200 and not code_refusal and not quantity_mistake(request.form):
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
    """A guest's typed email counts too, since a coupon may be once per customer."""
    if user := viewer():
        return Buyer.of(user)
    typed = request.form.get("email", "")
    try:
        return Buyer(email=clean_email(typed) if typed else None)
    except Refusal:
        return Buyer()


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
        "problems": [problem.message for problem in problems if problem],
    }


def _page(
    repriced: Repriced, typed: dict[str, str] | None = None, *, refused: CheckoutForm | None = None
) -> ResponseReturnValue:
    seen = repriced.preview
    bought = [choice.product_id for choice in seen.selection.items]
    suggested = [] if seen.meal else suggestions(bought)
    if not bought:
        return render_template("storefront/checkout/empty.html", suggested=suggested)
    form = CheckoutForm(delivered=seen.needs_address, home_only=bool(seen.meal), data=typed)
    if refused:
        for name, messages in refused.errors.items():
            for message in messages:
                form.refuse(Refusal(str(message), field=name))
        form.http_status = max(refused.http_status, 422)
    return form.page(
        "storefront/checkout/page.html",
        checkout_key=request.form.get("checkout_key") or new_uid(),
        suggested=suggested,
        address_key=address_key,
        **_context(repriced),
    )
