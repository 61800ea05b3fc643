"""An order's page: how to pay it, and what has happened to it."""

from dataclasses import asdict

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_wtf.file import FileField
from wtforms import HiddenField

from shop.audit.log import events_of_order
from shop.core.contact import valid_phone
from shop.core.errors import NotFound
from shop.core.paging import page_of
from shop.core.scope import first, one
from shop.orders.finding import may_see, orders_of
from shop.orders.flags import is_on_hold
from shop.orders.models import Order
from shop.payments.balance import balance_of
from shop.payments.models import ClaimStatus
from shop.payments.providers import PROVIDERS
from shop.payments.review_queue import claims_of
from shop.payments.transaction_ids import looks_unusual
from shop.sales.editing.edit import correct_address, customer_may_correct
from shop.sales.paying.claims import (
    Transfer,
    correct_claim,
    id_by_reference,
    submit_claim,
    takes_no_more_claims,
)
from shop.sales.placing.ordered_together import ordered_with
from shop.sales.placing.ways_to_pay import pay_by
from shop.sales.undoing.cancel import cancel_own_order, customer_may_cancel
from shop.sales.undoing.exchanges import exchanges_of
from shop.subscriptions.models import Subscription
from shop.web.access import ask_to_sign_in, public, signed_in
from shop.web.forms import Form, line_field, phone_field, text_field
from shop.web.responses import go_to, page_number
from shop.web.sessions import signed_in_user, viewer
from shop.web.storefront.address_form import AddressForm
from shop.web.storefront.finding_orders import forget_if_finished
from shop.web.storefront.pay_instructions import pay_instructions
from shop.web.storefront.paying import to_gateway

blueprint = Blueprint("orders", __name__, url_prefix="/orders")
blueprint.add_app_template_global(is_on_hold)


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


class CorrectionForm(AddressForm):
    phone = phone_field()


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
    order = visible_order(token)
    forget_if_finished(order)
    return _page(order, ClaimForm())


@blueprint.get("/<token>/changes")
@public
def changes(token: str) -> ResponseReturnValue:
    """Says nothing while nothing has changed, so that polling never disturbs typing."""
    order = visible_order(token)
    if request.args.get("since") == order.updated_at.isoformat():
        return "", 204
    return _page(order, ClaimForm(), "storefront/orders/_order.html")


@blueprint.route("/<token>/claim", methods=["GET", "POST"])
@public
def claim(token: str) -> ResponseReturnValue:
    order, form = visible_order(token), ClaimForm()
    if not form.is_submitted():
        return go_to(url_for(".show", token=token))
    provider = form["provider"].data or order.provider
    if provider == "bank" and not form["transaction_id"].data:
        # With no id to tell them apart, a form from before the last payment would claim the rest.
        if request.form.get("received", type=int) not in (None, balance_of(order).received):
            return go_to(url_for(".show", token=token))
        form["transaction_id"].data = id_by_reference(order)
    if form.accepted():
        typed = (form[name].data for name in ("transaction_id", "sender", "note"))
        with form.showing_refusals():
            if "correction" in request.form:
                correct_claim(order, Transfer(provider, *typed))
            else:
                submit_claim(order, Transfer(provider, *typed), form.screenshot.data or None)
            return go_to(url_for(".show", token=token))
    return _page(order, form)


@blueprint.route("/<token>/address", methods=["GET", "POST"])
@public
def address(token: str) -> ResponseReturnValue:
    order = visible_order(token)
    if not (order.address and customer_may_correct(order)):
        flash(_("This address can no longer be changed here. Please contact the shop."), "error")
        return go_to(url_for(".show", token=token))
    typed = asdict(order.address) | {"phone": order.phone}
    form = CorrectionForm(
        home_only=order.kitchen_id is not None, also_in=order.address.country, data=typed
    )
    if form.accepted():
        with form.showing_refusals():
            phone = form["phone"].data and valid_phone(form["phone"].data, form["country"].data)
            correct_address(order, form.address(), phone or order.phone, by=viewer())
            flash(_("The address has been saved."))
            return go_to(url_for(".show", token=token))
    return form.page("storefront/orders/address.html", order=order)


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
    wanted = request.values.get("provider") or (
        last.provider if last and order.awaits_advance else None
    )
    if last and not form.is_submitted():
        form.process(data={"transaction_id": last.transaction_id, "sender": last.sender})
        is_spent = balance.received and last.status is ClaimStatus.VERIFIED
        if is_spent or last.transaction_id.startswith(order.reference):
            form.transaction_id.data = ""
    return form.page(
        template,
        order=order,
        balance=balance,
        last_claim=last,
        is_for_staff=takes_no_more_claims(order, claims),
        unusual_id=last and looks_unusual(last.provider, last.transaction_id),
        events=events_of_order(order.id),
        ordered_with=ordered_with(order),
        exchanges=exchanges_of(order),
        may_cancel=customer_may_cancel(order),
        subscription=first(Subscription, Subscription.id == (order.subscription_id or 0)),
        may_correct=customer_may_correct(order),
        **(pay_instructions(order, balance, wanted) if balance.due else {}),
    )
