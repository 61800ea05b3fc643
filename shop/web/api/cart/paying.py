"""From a cart to a paid order."""

from dataclasses import replace

from shop.carts.models import Cart, Contact
from shop.carts.store import save_contact
from shop.core.contact import COUNTRIES, Address, clean_email, clean_phone
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.core.text import fold, one_line
from shop.core.transactions import retry_when_stale, transaction
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.providers import TEST_PROVIDER
from shop.sales.paying.cart_payment import came_from, order_for_cart
from shop.sales.paying.online_payment import confirm_attempt, find_attempt, start_intent
from shop.sales.placing.limits import count_guest_order
from shop.shops.current import current_shop, shop_url
from shop.shops.formats import english_country_name
from shop.web.api.callers import Who, caller_if_any
from shop.web.api.cart.contents import callers_cart, cart_answer
from shop.web.api.cart.shapes import (
    CartContents,
    CartQuery,
    CartRequest,
    CheckoutDetails,
    Confirmation,
    Intent,
    PaidOrder,
    Success,
)
from shop.web.api.dialects import CART, ApiError, Invalid
from shop.web.api.routes import Api
from shop.web.api.shapes import as_text
from shop.web.sessions import visitor

api = Api("paying", CART)

# Stands in for an intent when there is nothing to pay, so that a client's steps stay the same.
_FREE = "free_"


@api.route("POST", "/api/catalog/checkout", Who.GUEST)
def save_checkout(query: CartQuery, body: CheckoutDetails) -> Success[CartContents]:
    """Save the billing and shipping details

    Without a shipping address, goods go to the billing address.
    """
    cart, shop = callers_cart(body.cart_token or query.cart_token), current_shop()
    if body.term_days and not shop.supply_term(body.term_days):
        raise Invalid({"term_days": "The shop has no plan of that length"})
    methods = shop.all_shipping_methods
    if body.shipping_method and all(m.name != body.shipping_method for m in methods):
        raise Invalid({"shipping_method": "The shop has no such shipping method"})
    save_contact(
        cart,
        _contact(body),
        lambda chosen: replace(
            chosen,
            shipping=body.shipping_method or chosen.shipping,
            term_days=body.term_days or chosen.term_days,
        ),
    )
    return cart_answer(cart, "Checkout details saved")


@api.route("POST", "/api/shop/payment-intent", Who.GUEST)
def payment_intent(query: CartQuery, body: CartRequest) -> Success[Intent]:
    """Place the order and start its payment

    The intent is for the order's full total. Asking again for an unchanged cart gives the same one.
    """
    order = _counted_order(callers_cart(body.cart_token or query.cart_token))
    attempt = start_intent(order) if order.total else None
    is_test = order.provider == TEST_PROVIDER.key
    intent = Intent(
        payment_intent_id=(attempt.reference or "") if attempt else _FREE + order.uid,
        client_secret=attempt.client_secret if attempt else None,
        amount=as_text(attempt.amount if attempt else 0, order.currency),
        currency=order.currency,
        gateway=order.provider or None,
        test_mode=is_test,
        order_id=order.id,
        order_number=order.number,
    )
    note = " (test gateway: no money moves)" if is_test else ""
    return Success(message=f"Payment intent created{note}", data=intent)


@api.route("POST", "/api/shop/payment-confirm", Who.GUEST)
def payment_confirm(query: CartQuery, body: Confirmation) -> Success[PaidOrder]:
    """Confirm the payment

    The shop asks the gateway. 402 is not paid yet. 409 is paid, for an order that fell through.
    """
    cart, reference = callers_cart(body.cart_token or query.cart_token), body.payment_intent_id
    if attempt := find_attempt(reference):
        order: Order | None = attempt.order
    else:
        order = first(Order, Order.uid == reference.removeprefix(_FREE), Order.total == 0)
    if order is None or not came_from(order, cart):
        raise ApiError(400, "Payment intent not found")
    if attempt and not confirm_attempt(attempt):
        raise ApiError(402, "Payment has not been completed")
    if order.status is not OrderStatus.PAID:
        message = (
            f"The payment arrived, but order {order.number} cannot go ahead. Contact the shop."
        )
        raise ApiError(409, message)
    paid = PaidOrder(
        order_id=order.id,
        order_number=order.number,
        order_status=order.status,
        order_url=shop_url(current_shop(), f"/orders/{order.token}"),
        total=as_text(order.total, order.currency),
        currency=order.currency,
    )
    return Success(message="Payment confirmed", data=paid)


@retry_when_stale
@transaction()
def _counted_order(cart: Cart) -> Order:
    earlier_id = cart.order_id
    order = order_for_cart(cart, caller_if_any())
    if order.by_guest and order.id != earlier_id:
        count_guest_order(visitor())
    return order


def _contact(details: CheckoutDetails) -> Contact:
    name = _joined(details, "billing", " ", "first_name", "last_name")
    billing, shipping = _address(details, "billing", name), _address(details, "shipping", name)
    address = shipping or billing
    country = known.country if (known := billing or shipping) else current_shop().country
    try:
        email = clean_email(details.billing_email) if details.billing_email else None
        phone = clean_phone(details.billing_phone, country) if details.billing_phone else ""
    except Refusal as refusal:
        raise Invalid({f"billing_{refusal.field}": refusal.message}) from None
    return Contact(
        email=email,
        name=name or (address.name if address else ""),
        phone=phone,
        address=address,
        billing_address=billing if billing != address else None,
        note=details.note or "",
    )


def _address(details: CheckoutDetails, side: str, buyer: str) -> Address | None:
    street = _joined(details, side, ", ", "address", "address2")
    city = _joined(details, side, ", ", "city", "state")
    if not street and not city:
        return None
    if not street or not city:
        raise Invalid({f"{side}_{'city' if street else 'address'}": "Required field missing"})
    typed = _joined(details, side, "", "country") or current_shop().country
    named = (c for c in COUNTRIES if fold(typed) in (c.lower(), fold(english_country_name(c))))
    if (country := next(named, None)) is None:
        raise Invalid({f"{side}_country": "Use a two-letter country code, such as NL"})
    name = _joined(details, side, " ", "first_name", "last_name") or buyer
    return Address(name, street, city, _joined(details, side, "", "postal_code"), country)


def _joined(details: CheckoutDetails, side: str, separator: str, *names: str) -> str:
    parts = (getattr(details, f"{side}_{name}") for name in names)
    return one_line(separator.join(filter(None, parts)))
