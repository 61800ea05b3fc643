"""Finds the caller's cart, and writes it out."""

from functools import partial

from shop.accounts.models import User
from shop.carts.models import Cart
from shop.carts.store import cart_with_token, find_cart
from shop.core.scope import one
from shop.coupons.models import Coupon
from shop.pricing.basket import Benefit
from shop.sales.paying.cart_payment import price_cart
from shop.sales.quoting.obstacles import obstacles
from shop.sales.quoting.preview import Preview
from shop.web.api.callers import caller_if_any
from shop.web.api.cart.shapes import CartContents, CartItem, DiscountType, Success
from shop.web.api.dialects import ApiError
from shop.web.api.shapes import as_number, as_text, plain


def callers_cart(token: str | None) -> Cart:
    """A guest's cart opens to its token. A customer's needs their bearer token."""
    user = caller_if_any()
    own = find_cart(user, None)
    cart = own if own and token in (None, "", own.token) else find_cart(None, token)
    if cart is None:
        raise ApiError(400, "Cart not found")
    return cart


def cart_for_coupon(token: str | None) -> tuple[Cart, User | None]:
    """The cart, and whose prices and limits apply. Here the bearer token is optional."""
    user = caller_if_any()
    if user is None and token and (cart := cart_with_token(token)) and cart.customer_id:
        return cart, one(User, User.id == cart.customer_id)
    return callers_cart(token), user


def discount_terms(coupon: Coupon, seen: Preview) -> tuple[DiscountType, int | float]:
    if coupon.benefit is Benefit.PERCENTAGE:
        return "percentage", plain(coupon.percent)
    amount = coupon.amount if coupon.benefit is Benefit.FIXED else seen.quote.coupon_discount
    return "fixed", as_number(amount, seen.currency)


def cart_answer(cart: Cart, message: str) -> Success[CartContents]:
    seen = price_cart(cart, caller_if_any())
    text, priced = partial(as_text, currency=seen.currency), seen.quote
    problems = [*obstacles(seen), seen.coupon_refusal] if cart.selection.items else []
    contents = CartContents(
        id=cart.id,
        cart_id=cart.id,
        cart_token=cart.token,
        currency=seen.currency,
        items=_items(cart, seen),
        subtotal=text(priced.subtotal),
        discount_amount=text(
            priced.plan_discount
            + priced.member_discount
            + priced.voucher_cover
            + priced.coupon_discount
        ),
        shipping=text(priced.shipping),
        tax=text(priced.tax),
        total=text(priced.total),
        problems=[problem.message for problem in problems if problem],
    )
    return Success(message=message, data=contents)


def _items(cart: Cart, seen: Preview) -> list[CartItem]:
    money = partial(as_number, currency=seen.currency)
    item = partial(
        CartItem, cart_id=cart.token, company_id=cart.shop_id, customer_id=cart.customer_id
    )
    priced = {
        line.choice.id: (line.title, amounts.unit_price, amounts.subtotal)
        for line, amounts in zip(seen.lines, seen.quote.lines, strict=True)
        if line.choice
    }
    # What is no longer for sale stays listed, at no price, so that the app can remove it.
    priced |= {gone.choice.id: (gone.title, 0, 0) for gone in seen.withdrawn}
    items = [
        item(
            id=choice.id,
            product_id=choice.product_id,
            variant_id=choice.variant_id,
            name=priced[choice.id][0],
            quantity=choice.quantity,
            unit_price=money(priced[choice.id][1]),
            amount=money(priced[choice.id][2]),
            type="product",
            attributes=choice.attributes,
        )
        for choice in seen.selection.items
    ]
    if coupon := seen.coupon:
        kind, value = discount_terms(coupon, seen)
        off = money(-seen.quote.coupon_discount)
        discount = item(
            id=seen.selection.last_id + 1,
            product_id=0,
            name=coupon.code,
            quantity=1,
            unit_price=off,
            amount=off,
            type="discount",
            coupon_code=coupon.code,
            attributes={"discount_type": kind, "discount_value": value, "coupon_id": coupon.id},
        )
        items.append(discount)
    return items
