"""An order's page: how to pay it, and what has happened to it."""

from typing import Any

import segno
from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import lazy_gettext as _l
from flask_wtf.file import FileField
from wtforms import HiddenField

from shop.audit.log import events_of_order
from shop.core.errors import NotFound
from shop.core.money import Money
from shop.core.paging import page_of
from shop.core.scope import first, one
from shop.orders.finding import may_see, orders_of
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import attempts_of
from shop.payments.providers import PROVIDERS, WHATSAPP
from shop.payments.review_queue import claims_of
from shop.payments.transaction_ids import looks_unusual
from shop.payments.upi import upi_link
from shop.payments.whatsapp import whatsapp_link
from shop.sales.paying.claims import Transfer, has_too_many_rejections, submit_claim
from shop.sales.paying.online_payment import renews
from shop.sales.placing.ordered_together import ordered_with
from shop.sales.placing.ways_to_pay import has_lapsed_for_good, pay_by, ways_to_pay
from shop.sales.undoing.cancel import cancel_own_order, customer_may_cancel
from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription
from shop.web.access import ask_to_sign_in, public, signed_in
from shop.web.forms import Form, line_field, phone_field, text_field
from shop.web.responses import go_to, page_number
from shop.web.sessions import signed_in_user, viewer
from shop.web.storefront.paying import to_gateway

blueprint = Blueprint("orders", __name__, url_prefix="/orders")


class ClaimForm(Form):
    provider = HiddenField()
    transaction_id = line_field(
        _l("Transaction id"),
        most=1000,
        hint=_l("It is in your payment confirmation. You can paste the whole message."),
        autocomplete="off",
        autocapitalize="characters",
        spellcheck="false",
    )
    sender = phone_field(_l("Number you paid from"))
    note = text_field(_l("Note"))
    screenshot = FileField(_l("Screenshot"), render_kw={"accept": "image/*"})


def visible_order(token: str) -> Order:
    order = one(Order, Order.token == token)
    if not may_see(order, viewer()):
        ask_to_sign_in()
        raise NotFound
    return order


@blueprint.get("")
@signed_in
def history() -> ResponseReturnValue:
    orders = page_of(orders_of(signed_in_user()), page_number(), 20)
    return render_template("storefront/orders/history.html", orders=orders)


@blueprint.get("/<token>")
@public
def show(token: str) -> ResponseReturnValue:
    return _page(visible_order(token), ClaimForm())


@blueprint.get("/<token>/changes")
@public
def changes(token: str) -> ResponseReturnValue:
    """Says nothing while nothing has changed, so that polling never disturbs typing."""
    order = visible_order(token)
    if request.args.get("since") == order.updated_at.isoformat():
        return "", 204
    return _page(order, ClaimForm(), "storefront/orders/_order.html")


@blueprint.post("/<token>/claim")
@public
def claim(token: str) -> ResponseReturnValue:
    order, form = visible_order(token), ClaimForm()
    if form.accepted():
        transfer = Transfer(
            form["provider"].data or order.provider,
            *(form[name].data for name in ("transaction_id", "sender", "note")),
        )
        with form.showing_refusals():
            submit_claim(order, transfer, form.screenshot.data or None)
            return go_to(url_for(".show", token=token))
    return _page(order, form)


@blueprint.post("/<token>/payment")
@public
def pay(token: str) -> ResponseReturnValue:
    order, key = visible_order(token), request.form.get("provider", "")
    if key in PROVIDERS and PROVIDERS[key].is_gateway:
        return to_gateway(order, key)
    pay_by(order, key)
    return go_to(url_for(".show", token=token))


@blueprint.post("/<token>/cancellation")
@public
def cancel(token: str) -> ResponseReturnValue:
    cancel_own_order(visible_order(token), by=viewer())
    return go_to(url_for(".show", token=token))


def _page(
    order: Order, form: ClaimForm, template: str = "storefront/orders/show.html"
) -> ResponseReturnValue:
    balance, claims = balance_of(order), claims_of(order.id)
    last = claims[-1] if claims else None
    if last and not form.is_submitted():
        form.process(data={"transaction_id": last.transaction_id, "sender": last.sender})
        if balance.received:
            form.transaction_id.data = ""
    return form.page(
        template,
        order=order,
        balance=balance,
        last_claim=last,
        is_for_staff=has_lapsed_for_good(order)
        or (order.status is OrderStatus.REJECTED and has_too_many_rejections(claims)),
        unusual_id=last and looks_unusual(last.provider, last.transaction_id),
        events=events_of_order(order.id),
        ordered_with=ordered_with(order),
        may_cancel=customer_may_cancel(order),
        subscription=first(Subscription, Subscription.id == (order.subscription_id or 0)),
        **(_instructions(order, balance.due) if balance.due else {}),
    )


def _instructions(order: Order, due: int) -> dict[str, Any]:
    shop, ways = current_shop(), ways_to_pay(order)
    wanted = request.values.get("provider")
    provider = next((way for way in ways if way.key == wanted), PROVIDERS.get(order.provider))
    provider = provider or next(iter(ways), None)
    method = shop.payment_method(provider.key if provider else None)
    found: dict[str, Any] = {"ways": ways, "provider": provider, "method": method}
    if method and method.provider == "upi":
        link = upi_link(method, shop.name, Money(due, order.currency), order.reference)
        found |= {"upi_link": link, "upi_qr": segno.make_qr(link).svg_data_uri(light="#fff")}
    if provider and not provider.is_transfer:
        found |= {
            "attempt": next(reversed(attempts_of(order)), None),
            "renews": renews(order),
            "amount_problem": provider.amount_problem(Money(due, order.currency)),
            "whatsapp_link": provider is WHATSAPP and method and whatsapp_link(method, order),
        }
    return found
