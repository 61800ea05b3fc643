"""Which ways to pay fit an order that is already placed."""

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.scope import one
from shop.core.transactions import transaction
from shop.coupons.eligibility import payment_fault
from shop.coupons.models import Coupon
from shop.orders.models import Order
from shop.payments.providers import Provider, enabled_providers


def ways_to_pay(order: Order) -> list[Provider]:
    """Its price stays as agreed, so a coupon tied to one kind of payment limits the choice."""
    coupon = one(Coupon, Coupon.id == order.coupon_id) if order.coupon_id else None
    return [
        provider
        for provider in enabled_providers()
        if provider.takes(order.currency) and not (coupon and payment_fault(coupon, provider))
    ]


@transaction()
def choose_provider(order: Order, key: str) -> None:
    """The order's own stays good after the shop turns it off: the money may be on its way."""
    if key != order.provider and key not in {provider.key for provider in ways_to_pay(order)}:
        raise Refusal(_("Choose one of the ways to pay."), field="provider")
    order.provider = key
