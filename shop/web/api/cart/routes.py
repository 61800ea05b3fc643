from dataclasses import replace

from shop.accounts.models import User
from shop.carts.filling import add_to_cart, merge_carts
from shop.carts.models import Cart
from shop.carts.store import change_selection, open_cart, save_selection
from shop.catalog.browsing import product_on_sale
from shop.catalog.models import Product, Variant
from shop.core.errors import NotFound
from shop.core.text import fold
from shop.core.transactions import retry_when_stale
from shop.coupons.faults import CouponRefused, Fault
from shop.sales.paying.cart_payment import as_paid_online, buyer_of, price_cart
from shop.sales.quoting.obstacles import EmptyCart
from shop.sales.quoting.preview import Preview
from shop.sales.quoting.repricing import try_code
from shop.web.api.callers import Who, caller_if_any
from shop.web.api.cart.contents import callers_cart, cart_answer, cart_for_coupon, discount_terms
from shop.web.api.cart.shapes import (
    AppliedCoupon,
    CartContents,
    CartQuery,
    CartRequest,
    CouponCode,
    NewItem,
    NewQuantity,
    Success,
)
from shop.web.api.dialects import CART, ApiError
from shop.web.api.routes import Api
from shop.web.api.shapes import as_text
from shop.web.sessions import visitor

api = Api("cart", CART)

_ITEM = "/api/catalog/cart/items/<int:item_id>"
_INVALID = "Invalid or expired coupon code"
_OUT_OF_FORCE = (Fault.UNKNOWN, Fault.INACTIVE, Fault.NOT_STARTED, Fault.EXPIRED, Fault.USED_UP)


@api.route("GET", "/api/catalog/cart", Who.GUEST)
def get_cart(query: CartQuery) -> Success[CartContents]:
    """Get the cart, or start one

    With a bearer token, the guest cart of `cart_token` joins the customer's own.
    """
    user = caller_if_any()
    notices = merge_carts(user, query.cart_token) if user else []
    answer = cart_answer(open_cart(user, query.cart_token), "Cart retrieved successfully")
    answer.data.problems += notices
    return answer


@api.route("POST", "/api/catalog/cart", Who.GUEST)
def create_cart(query: CartQuery, body: CartRequest) -> Success[CartContents]:
    """Start a cart, or get it"""
    return get_cart(CartQuery(cart_token=body.cart_token or query.cart_token))


@api.route("POST", "/api/catalog/cart/items", Who.GUEST)
def add_item(query: CartQuery, body: NewItem) -> Success[CartContents]:
    """Add a product"""
    token = body.cart_token or query.cart_token
    cart = callers_cart(token) if token else None
    attributes = {name: str(value) for name, value in (body.attributes or {}).items()}
    variant = _variant(body, attributes)
    options = {fold(name) for name in variant.options}
    free_text = {name: text for name, text in attributes.items() if fold(name) not in options}
    cart = cart or open_cart(caller_if_any(), None)
    add_to_cart(cart, variant, body.quantity, attributes=free_text)
    return cart_answer(cart, "Item added to cart")


@api.route("PATCH", _ITEM, Who.GUEST)
def change_item(item_id: int, query: CartQuery, body: NewQuantity) -> Success[CartContents]:
    """Change an item's quantity"""
    cart = callers_cart(body.cart_token or query.cart_token)
    if all(choice.id != item_id for choice in cart.selection.items):
        raise ApiError(404, "Item not found")
    change_selection(cart, lambda selection: selection.with_quantities({item_id: body.quantity}))
    return cart_answer(cart, "Cart updated")


@api.route("DELETE", _ITEM, Who.GUEST)
def remove_item(item_id: int, query: CartQuery, body: CartRequest) -> Success[CartContents]:
    """Remove an item"""
    return change_item(item_id, query, NewQuantity(cart_token=body.cart_token, quantity=0))


@api.route("POST", "/api/shop/apply-coupon", Who.GUEST)
def apply_coupon(query: CartQuery, body: CouponCode) -> Success[AppliedCoupon]:
    """Apply a coupon

    The `cart_token` is enough, for a customer's cart too.
    """
    cart, buyer = cart_for_coupon(body.cart_token or query.cart_token)
    seen = _apply(cart, buyer, body.coupon_code)
    assert seen.coupon
    kind, value = discount_terms(seen.coupon, seen)
    applied = AppliedCoupon(
        coupon_code=seen.coupon_code,
        discount_type=kind,
        discount_value=value,
        discount_amount=as_text(seen.quote.coupon_discount, seen.currency),
        subtotal=as_text(seen.quote.subtotal, seen.currency),
        new_total=as_text(seen.quote.discounted, seen.currency),
    )
    return Success(message="Coupon applied successfully", data=applied)


@api.route("DELETE", "/api/shop/apply-coupon", Who.GUEST)
def remove_coupon(query: CartQuery, body: CartRequest) -> Success[CartContents]:
    """Remove the coupon"""
    cart = callers_cart(body.cart_token or query.cart_token)
    change_selection(cart, lambda selection: replace(selection, coupon_code=""))
    return cart_answer(cart, "Coupon removed")


@retry_when_stale
def _apply(cart: Cart, user: User | None, code: str) -> Preview:
    selection = cart.selection
    if not selection.items:
        raise EmptyCart
    if selection.coupon_code and price_cart(cart, user).coupon:
        raise ApiError(400, "Coupon already applied to this cart")
    bare = as_paid_online(replace(selection, coupon_code=""))
    tried = try_code(bare, code, buyer_of(cart, user), visitor=visitor())
    refusal = tried.code_refusal
    if refusal and not (isinstance(refusal, CouponRefused) and refusal.fault in _OUT_OF_FORCE):
        raise refusal
    if refusal or tried.preview.coupon is None:
        raise ApiError(400, _INVALID)
    save_selection(cart, replace(selection, coupon_code=tried.preview.coupon_code))
    return tried.preview


def _variant(asked: NewItem, attributes: dict[str, str]) -> Variant:
    """The first that fits, and one in stock before one that is not."""
    try:
        product = product_on_sale(Product.id == asked.product_id)
    except NotFound:
        raise ApiError(404, "Product not found") from None
    wanted = {fold(name): fold(value) for name, value in attributes.items()}
    fitting = [
        variant
        for variant in product.offered
        if asked.variant_id in (None, variant.id)
        and all(wanted.get(fold(k), fold(v)) == fold(v) for k, v in variant.options.items())
    ]
    if not fitting:
        raise ApiError(400, "This product is not for sale with those options")
    return min(fitting, key=lambda variant: variant.sold_out)
