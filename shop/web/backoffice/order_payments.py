"""What staff can do about one order's money: record cash, or ask its gateway."""

from flask import Blueprint, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.accounts.roles import Permission
from shop.payments.gateways.attempts import attempts_of
from shop.payments.gateways.interface import GatewayDown
from shop.sales.paying.cash import cash_due, record_cash
from shop.sales.upkeep.gateway_work import refresh_order
from shop.web.access import requires
from shop.web.backoffice.orders import back_to_order, order_at
from shop.web.sessions import signed_in_user

blueprint = Blueprint("order_payments", __name__, url_prefix="/orders")
blueprint.add_app_template_global(cash_due)
blueprint.add_app_template_global(attempts_of)


@blueprint.post("/<uid>/cash")
@requires(Permission.REVIEW_PAYMENTS)
def cash(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    record_cash(order, request.form.get("amount", 0, type=int), by=signed_in_user())
    message = _("The payment for order %(number)s is recorded.", number=order.label)
    return back_to_order(uid, message)


@blueprint.post("/<uid>/gateway-check")
@requires(Permission.REVIEW_PAYMENTS)
def check(uid: str) -> ResponseReturnValue:
    try:
        refresh_order(order_at(uid))
    except GatewayDown as error:
        message = _("The connection failed. %(reason)s", reason=error.detail)
        return back_to_order(uid, message, "error")
    return back_to_order(uid, _("This order is up to date with the gateway."))
