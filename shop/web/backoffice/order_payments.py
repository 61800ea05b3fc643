"""What staff can do about one order's money: record cash, or ask its gateway."""

from flask import Blueprint, flash, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.accounts.roles import Permission
from shop.core.scope import one
from shop.orders.models import Order
from shop.payments.gateways.attempts import attempts_of
from shop.payments.gateways.interface import GatewayDown
from shop.sales.paying.cash import cash_due, record_cash
from shop.sales.upkeep.gateway_work import refresh_order
from shop.web.access import requires
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user

blueprint = Blueprint("order_payments", __name__, url_prefix="/orders")
blueprint.add_app_template_global(cash_due)
blueprint.add_app_template_global(attempts_of)


@blueprint.post("/<uid>/cash")
@requires(Permission.REVIEW_PAYMENTS)
def cash(uid: str) -> ResponseReturnValue:
    order = one(Order, Order.uid == uid)
    record_cash(order, request.form.get("amount", 0, type=int), by=signed_in_user())
    flash(_("The payment for order %(number)s is recorded.", number=order.label))
    return _back(uid)


@blueprint.post("/<uid>/gateway-check")
@requires(Permission.REVIEW_PAYMENTS)
def check(uid: str) -> ResponseReturnValue:
    try:
        refresh_order(one(Order, Order.uid == uid))
    except GatewayDown as error:
        flash(_("The connection failed. %(reason)s", reason=error.detail), "error")
    else:
        flash(_("This order is up to date with the gateway."))
    return _back(uid)


def _back(uid: str) -> ResponseReturnValue:
    return go_to(referring_page(url_for("admin.orders.show", uid=uid)))
