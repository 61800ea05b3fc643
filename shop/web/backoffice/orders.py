"""Finding an order, and moving it along."""

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy import select

from shop.accounts.roles import Permission
from shop.audit.log import events_of_order
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.core.text import ascii_digits
from shop.orders.finding import order_matches
from shop.orders.models import Order, OrderKind
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.providers import enabled_transfers
from shop.payments.review_queue import claims_of, twins_of
from shop.sales.fulfilling import fulfilment
from shop.sales.fulfilling.sending import can_ship
from shop.sales.fulfilling.work_lists import CASH_TO_COLLECT, TO_CONFIRM, TO_SEND
from shop.sales.undoing.cancel import cancel_order
from shop.transfers.doubts import doubted_on
from shop.web.access import requires
from shop.web.backoffice.editing.fields import read_amount
from shop.web.backoffice.listing import Filter, filter_by, list_page
from shop.web.backoffice.small_forms import reason_for_customer, typed
from shop.web.invoices import invoice_download
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user

blueprint = Blueprint("orders", __name__, url_prefix="/orders")

manages_orders = requires(Permission.MANAGE_ORDERS)


def order_at(uid: str) -> Order:
    return one(Order, Order.uid == uid)


@blueprint.get("")
@requires(Permission.VIEW_ORDERS)
def index() -> ResponseReturnValue:
    todo = {
        "confirm": (_("To confirm"), TO_CONFIRM),
        "ship": (_("To send"), TO_SEND),
        "collect": (_("Cash to collect"), CASH_TO_COLLECT),
        "flagged": (_("Flagged"), Order.attention != ""),
    }
    return list_page(
        "backoffice/orders/index.html",
        select(Order).order_by(Order.id.desc()),
        search=order_matches,
        filters=[
            filter_by("status", _("Any status"), Order.status, OrderStatus),
            filter_by("kind", _("Any kind"), Order.kind, OrderKind),
            Filter("todo", _("All orders"), todo),
        ],
    )


@blueprint.get("/<uid>")
@requires(Permission.VIEW_ORDERS)
def show(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    claims = claims_of(order.id)
    return render_template(
        "backoffice/orders/show.html",
        order=order,
        claims=claims,
        twins=twins_of(claims),
        balance=balance_of(order),
        doubted=doubted_on(order) if order.attention else [],
        events=events_of_order(order.id),
        can_ship=can_ship(order),
        related=every(Order, (Order.replaces_id == order.id) | (Order.id == order.replaces_id)),
        transfers=enabled_transfers(),
    )


@blueprint.get("/<uid>/packing-slip")
@requires(Permission.VIEW_ORDERS)
def packing_slip(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    return render_template("backoffice/orders/slip.html", order=order, balance=balance_of(order))


@blueprint.get("/<uid>/invoices/<invoice_uid>.pdf")
@requires(Permission.VIEW_ORDERS)
def invoice(uid: str, invoice_uid: str) -> ResponseReturnValue:
    return invoice_download(order_at(uid), invoice_uid)


@blueprint.post("/<uid>/confirmation")
@manages_orders
def confirm(uid: str) -> ResponseReturnValue:
    fulfilment.confirm_draft(order_at(uid), by=signed_in_user())
    return _done(uid, _("The order is confirmed, and its stock is set aside."))


@blueprint.post("/<uid>/notes")
@requires(Permission.VIEW_ORDERS)
def note(uid: str) -> ResponseReturnValue:
    fulfilment.add_note(order_at(uid), typed("note", _("Write a note.")), by=signed_in_user())
    return _done(uid, _("Saved."))


@blueprint.post("/<uid>/payments")
@manages_orders
def record_payment(uid: str) -> ResponseReturnValue:
    order, provider = order_at(uid), request.form.get("provider", "")
    if provider not in {each.key for each in enabled_transfers()}:
        raise Refusal(_("Choose one of the ways to pay."))
    try:
        amount = read_amount(ascii_digits(typed("amount")), order.currency)
    except ValueError as mistake:
        raise Refusal(str(mistake)) from None
    typed_id = typed("transaction_id")
    fulfilment.record_transfer(order, provider, amount, typed_id, by=signed_in_user())
    return _done(uid, _("The payment is recorded."))


@blueprint.post("/<uid>/flag")
@manages_orders
def resolve_flag(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    fulfilment.resolve_flag(order, by=signed_in_user())
    return _done(uid, "" if order.attention else _("The flag is cleared."))


@blueprint.post("/<uid>/cancellation")
@manages_orders
def cancel(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    cancel_order(order, reason_for_customer(), by=signed_in_user())
    return _done(uid, _("Order %(number)s is cancelled.", number=order.label))


def _done(uid: str, message: str) -> ResponseReturnValue:
    if message:
        flash(message)
    return go_to(referring_page(url_for(".show", uid=uid)))
