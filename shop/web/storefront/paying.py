"""The way to a gateway's page, and back."""

from functools import partial

from flask import Blueprint, abort, flash, make_response, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.scope import one
from shop.orders.finding import may_see
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.gateways.attempts import Attempt, Flow
from shop.payments.gateways.interface import GatewayDown
from shop.payments.gateways.registry import page_of
from shop.payments.providers import GATEWAYS, enabled_providers
from shop.sales.paying.online_payment import come_back, find_attempt, start_page
from shop.web.access import public
from shop.web.protection import widen_content_policy
from shop.web.responses import go_to
from shop.web.sessions import viewer
from shop.web.storefront.finding_orders import remember

blueprint = Blueprint("paying", __name__, url_prefix="/pay")


def after_placing(order: Order) -> ResponseReturnValue:
    """Straight on to the gateway, if the order is to be paid through one."""
    remember(order)
    online = any(p.key == order.provider and p.is_gateway for p in enabled_providers())
    if online and order.status is OrderStatus.AWAITING_PAYMENT:
        return to_gateway(order, order.provider)
    return _to_order(order)


def to_gateway(order: Order, provider: str) -> ResponseReturnValue:
    try:
        attempt = start_page(order, provider, keep_card="keep_card" in request.form)
    except Refusal as refusal:
        flash(refusal.message, "error")
        return _to_order(order)
    return go_to(url_for("store.paying.leave", uid=attempt.uid))


@blueprint.get("/<uid>")
@public
def leave(uid: str) -> ResponseReturnValue:
    """A page of its own, since `form-action 'self'` also forbids a redirect to another site."""
    attempt = _page_attempt(uid)
    if not attempt.is_open or attempt.withdrawn or not attempt.url:
        return _to_order(attempt.order)
    response = make_response(render_template("storefront/orders/leaving.html", attempt=attempt))
    response.headers["Refresh"] = f"0; url={attempt.url}"
    return response


@blueprint.get("/<uid>/return")
@public
def back(uid: str) -> ResponseReturnValue:
    """Needs no sign-in: a wallet app may come back in another browser."""
    attempt = _page_attempt(uid)
    try:
        come_back(attempt, request.args.get("status", ""))
    except GatewayDown:
        message = _(
            "We could not reach the payment service. If you have paid, do not pay again: "
            "your order will be confirmed by itself."
        )
        flash(message, "warning")
    except Refusal as refusal:
        flash(refusal.message, "error")
    return _to_order(attempt.order)


def _own_page(provider: str) -> ResponseReturnValue:
    page = page_of(provider, request.args) or abort(404)
    attempt = find_attempt(page.reference)
    if attempt and (attempt.provider != provider or not may_see(attempt.order, viewer())):
        attempt = None
    widen_content_policy(page.allowed)
    return render_template(page.template, attempt=attempt, **page.facts)


for _key, _gateway in GATEWAYS.items():
    if _gateway.page:
        blueprint.add_url_rule(f"/{_key}", _key, public(partial(_own_page, _key)))


def _page_attempt(uid: str) -> Attempt:
    return one(Attempt, Attempt.uid == uid, Attempt.flow == Flow.PAGE)


def _to_order(order: Order) -> ResponseReturnValue:
    return go_to(url_for("store.orders.show", token=order.token))
