"""Finding an order, and moving it along."""

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy import select

from shop.accounts.roles import Permission
from shop.audit.log import events_of_order
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.orders.finding import order_matches
from shop.orders.models import Order, OrderKind
from shop.orders.status import OrderStatus
from shop.orders.track_record import track_records
from shop.payments.balance import balance_of
from shop.payments.providers import IN_PERSON, Provider, enabled_transfers
from shop.payments.review_queue import claims_of, twins_of
from shop.payments.whatsapp import pay_link, pay_link_by_whatsapp
from shop.sales.fulfilling import fulfilment
from shop.sales.fulfilling.sending import can_ship
from shop.sales.fulfilling.work_lists import CASH_TO_COLLECT, TO_CONFIRM, TO_SEND
from shop.sales.paying.cash import collect_at_the_door, record_cash_in_hand
from shop.sales.placing.ways_to_pay import may_turn_to_cash, pays_by_link
from shop.sales.undoing.cancel import cancel_order
from shop.shops.features import Feature
from shop.transfers.doubts import doubted_on
from shop.web.access import requires
from shop.web.backoffice.listing import PAGE_SIZE, Filter, filter_by, list_page
from shop.web.backoffice.office_state import office_state
from shop.web.backoffice.small_forms import reason_for_customer, typed, typed_amount
from shop.web.invoices import invoice_download
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user

blueprint = Blueprint("orders", __name__, url_prefix="/orders")

blueprint.add_app_template_global(track_records)

# A day's work should fit on one page, to be selected at once.
WORK_PAGE_SIZE = 100

manages_orders = requires(Permission.MANAGE_ORDERS)


def order_at(uid: str) -> Order:
    return one(Order, Order.uid == uid)


def back_to_order(uid: str, message: str, category: str = "message") -> ResponseReturnValue:
    """Back to the page that the button was on."""
    if message:
        flash(message, category)
    return go_to(referring_page(url_for("admin.orders.show", uid=uid)))


@blueprint.get("")
@requires(Permission.VIEW_ORDERS)
def index() -> ResponseReturnValue:
    todo = {
        "confirm": (_("To confirm"), TO_CONFIRM),
        "ship": (_("To send"), TO_SEND),
        "collect": (_("Cash to collect"), CASH_TO_COLLECT),
        "flagged": (_("Flagged"), Order.attention != ""),
    }
    has_kinds = office_state().shows(Feature.PLANS) or office_state().shows(Feature.MEALS)
    kinds = [filter_by("kind", _("Any kind"), Order.kind, OrderKind)]
    return list_page(
        "backoffice/orders/index.html",
        select(Order).order_by(Order.id.desc()),
        search=order_matches,
        filters=[
            filter_by("status", _("Any status"), Order.status, OrderStatus),
            *(kinds if has_kinds or "kind" in request.args else ()),
            Filter("todo", _("All orders"), todo),
        ],
        size=WORK_PAGE_SIZE if request.args.get("todo") else PAGE_SIZE,
    )


@blueprint.get("/<uid>")
@requires(Permission.VIEW_ORDERS)
def show(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    claims, balance = claims_of(order.id), balance_of(order)
    is_by_link = pays_by_link(order)
    return render_template(
        "backoffice/orders/show.html",
        order=order,
        claims=claims,
        twins=twins_of(claims),
        balance=balance,
        pay_link=is_by_link and pay_link(order),
        whatsapp_link=is_by_link and pay_link_by_whatsapp(order, balance.due_now),
        may_go_cash=may_turn_to_cash(order),
        doubted=doubted_on(order) if order.attention else [],
        events=events_of_order(order.id),
        can_ship=can_ship(order),
        related=every(Order, (Order.replaces_id == order.id) | (Order.id == order.replaces_id)),
        ways_by_hand=_ways_by_hand(),
    )


@blueprint.get("/<uid>/packing-slip")
@requires(Permission.VIEW_ORDERS)
def packing_slip(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    return render_template("backoffice/orders/slip.html", slips=[(order, balance_of(order))])


@blueprint.get("/<uid>/invoices/<invoice_uid>.pdf")
@requires(Permission.VIEW_ORDERS)
def invoice(uid: str, invoice_uid: str) -> ResponseReturnValue:
    return invoice_download(order_at(uid), invoice_uid)


@blueprint.post("/<uid>/confirmation")
@manages_orders
def confirm(uid: str) -> ResponseReturnValue:
    fulfilment.confirm_order(order_at(uid), by=signed_in_user())
    return back_to_order(uid, _("The order is confirmed, and its stock is set aside."))


@blueprint.post("/<uid>/advance/removal")
@manages_orders
def waive_advance(uid: str) -> ResponseReturnValue:
    fulfilment.waive_advance(order_at(uid), by=signed_in_user())
    return back_to_order(uid, _("All of it is to be paid at the door."))


@blueprint.post("/<uid>/cash-on-delivery")
@manages_orders
def go_cash(uid: str) -> ResponseReturnValue:
    collect_at_the_door(order_at(uid), by=signed_in_user())
    return back_to_order(uid, _("What is due will be paid at the door."))


@blueprint.post("/<uid>/notes")
@requires(Permission.VIEW_ORDERS)
def note(uid: str) -> ResponseReturnValue:
    fulfilment.add_note(order_at(uid), typed("note", _("Write a note.")), by=signed_in_user())
    return back_to_order(uid, _("Saved."))


@blueprint.post("/<uid>/payments")
@manages_orders
def record_payment(uid: str) -> ResponseReturnValue:
    order, provider = order_at(uid), request.form.get("provider", "")
    if provider not in {each.key for each in _ways_by_hand()}:
        raise Refusal(_("Choose one of the ways to pay."))
    amount = typed_amount("amount", order.currency)
    if provider == IN_PERSON.key:
        due_seen = request.form.get("due", 0, type=int)
        record_cash_in_hand(order, amount, by=signed_in_user(), due_seen=due_seen)
    else:
        fulfilment.record_transfer(
            order, provider, amount, typed("transaction_id"), by=signed_in_user()
        )
    return back_to_order(uid, _("The payment is recorded."))


@blueprint.post("/<uid>/flag")
@manages_orders
def resolve_flag(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    fulfilment.resolve_flag(order, by=signed_in_user())
    return back_to_order(uid, "" if order.attention else _("The flag is cleared."))


@blueprint.post("/<uid>/cancellation")
@manages_orders
def cancel(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    cancel_order(order, reason_for_customer(), by=signed_in_user())
    return back_to_order(uid, _("Order %(number)s is cancelled.", number=order.label))


def _ways_by_hand() -> list[Provider]:
    return [*enabled_transfers(), IN_PERSON]
