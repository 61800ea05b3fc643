"""Why a coupon is refused. Each reason has its own message."""

from enum import StrEnum

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.pricing.promotions import Misfit


class Fault(StrEnum):
    UNKNOWN = "unknown"
    INACTIVE = "inactive"
    NOT_STARTED = "not_started"
    EXPIRED = "expired"
    USED_UP = "used_up"
    USED_BY_CUSTOMER = "used_by_customer"
    NOT_FIRST_ORDER = "not_first_order"
    CURRENCY = "currency"
    MANUAL_ONLY = "manual_only"
    GATEWAY_ONLY = "gateway_only"


class CouponRefused(Refusal):
    def __init__(self, fault: Fault | Misfit, *, minimum: str = "") -> None:
        super().__init__(_message(fault, minimum), field="coupon_code")
        self.fault = fault


def _message(fault: Fault | Misfit, minimum: str) -> str:
    messages: dict[Fault | Misfit, str] = {
        Fault.UNKNOWN: _("Invalid coupon code"),
        Fault.INACTIVE: _("This coupon is not active"),
        Fault.NOT_STARTED: _("This coupon is not yet valid"),
        Fault.EXPIRED: _("This coupon has expired"),
        Fault.USED_UP: _("This coupon has reached its usage limit"),
        Fault.USED_BY_CUSTOMER: _("You have reached the maximum usage limit for this coupon"),
        Fault.NOT_FIRST_ORDER: _("This coupon is for a first order only"),
        Fault.CURRENCY: _("This coupon is for another currency"),
        Fault.MANUAL_ONLY: _("This coupon cannot be used with online payment"),
        Fault.GATEWAY_ONLY: _("This coupon can only be used with online payment"),
        Misfit.MINIMUM: _(
            "Minimum order amount of %(amount)s is required for this coupon", amount=minimum
        ),
        Misfit.PRODUCTS: _("This coupon is not applicable to the selected products"),
        Misfit.CATEGORIES: _("This coupon is not applicable to the selected categories"),
        Misfit.EXCLUDED: _("The selected products are excluded from this coupon"),
        Misfit.NO_SHIPPING: _("This coupon is for shipping, and this order has none"),
    }
    return messages[fault]
