"""What staff do to the orders that they have ticked."""

from collections.abc import Callable
from functools import partial

from flask import Blueprint, Response, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue

from shop.core.errors import Refusal
from shop.core.scope import every
from shop.orders.models import Order
from shop.payments.balance import balance_of
from shop.reports.courier_sheets import SHEETS, courier_rows
from shop.reports.spreadsheet import csv_chunks
from shop.sales.fulfilling.fulfilment import confirm_order
from shop.sales.fulfilling.in_bulk import MOST_ORDERS, for_each
from shop.sales.fulfilling.sending import is_ready_to_send, ship_unopened
from shop.sales.paying.cash import cash_due, record_cash
from shop.shops.current import current_shop
from shop.web.backoffice.orders import manages_orders
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user

blueprint = Blueprint("bulk_orders", __name__, url_prefix="/orders/selected")


@blueprint.app_template_global()
def courier_sheets() -> dict[str, str]:
    here = (None, current_shop().country)
    return {key: sheet.title for key, sheet in SHEETS.items() if sheet.country in here}


@blueprint.post("/confirmation")
@manages_orders
def confirm() -> ResponseReturnValue:
    return _act(lambda order: confirm_order(order, by=signed_in_user()), "confirmed", "confirm")


@blueprint.post("/shipment")
@manages_orders
def send() -> ResponseReturnValue:
    return _act(partial(ship_unopened, by=signed_in_user()), "marked as sent", "ship")


@blueprint.post("/slips")
@manages_orders
def slips() -> ResponseReturnValue:
    orders = _selected()
    if not (ready := [order for order in orders if is_ready_to_send(order)]):
        raise Refusal("None of these orders is ready to send.")
    _tell_of([order for order in orders if order not in ready], "Not ready to send")
    printed = [(order, balance_of(order)) for order in ready]
    return render_template("backoffice/orders/slip.html", slips=printed, is_batch=True)


@blueprint.post("/courier-sheet")
@manages_orders
def sheet() -> ResponseReturnValue:
    key, shop = request.form.get("sheet", ""), current_shop()
    if key not in SHEETS:
        raise Refusal("Choose one of the sheets.")
    response = Response(
        b"".join(csv_chunks(courier_rows(SHEETS[key], _selected()))), mimetype="text/csv"
    )
    name = f"{shop.slug}-{key}-{shop.today}.csv"
    response.headers.set("Content-Disposition", "attachment", filename=name)
    return response


@blueprint.post("/cash")
@manages_orders
def cash() -> ResponseReturnValue:
    """Shows the sum first, to be held against what the courier handed over."""
    if "counted" in request.form:
        return _act(_record_as_shown, "recorded as paid", "collect")
    orders = _selected()
    if not (
        due := {order: cash_due(order) for order in orders if order.shipped_at and cash_due(order)}
    ):
        raise Refusal("None of these orders has been sent with cash to collect.")
    _tell_of([order for order in orders if order not in due], "No cash to collect")
    return render_template("backoffice/orders/courier_cash.html", due=due)


@blueprint.get("/slips")
@blueprint.get("/cash")
@manages_orders
def reopened() -> ResponseReturnValue:
    """Those pages answer a selection, which is gone when their address is opened again."""
    return go_to(url_for("admin.orders.index"))


def _record_as_shown(order: Order) -> None:
    record_cash(order, request.form.get(f"due-{order.uid}", 0, type=int), by=signed_in_user())


def _selected() -> list[Order]:
    if len(uids := request.form.getlist("order")) > MOST_ORDERS:
        raise Refusal(f"Select at most {MOST_ORDERS} orders at a time.")
    if not (orders := every(Order, Order.uid.in_(uids))):
        raise Refusal("Select some orders first.")
    return orders


def _act(act: Callable[[Order], None], done: str, work_list: str) -> ResponseReturnValue:
    orders = _selected()
    left = for_each(orders, act)
    if count := len(orders) - len(left):
        flash(f"{count} {'order is' if count == 1 else 'orders are'} {done}.")
    _tell_of(left, "Left as they were")
    back, the_list = referring_page(), url_for("admin.orders.index")
    return go_to(back if back.partition("?")[0] == the_list else f"{the_list}?todo={work_list}")


def _tell_of(orders: list[Order], why: str) -> None:
    if orders:
        more = f" and {len(orders) - 10} more" if len(orders) > 10 else ""
        flash(f"{why}: {', '.join(order.label for order in orders[:10])}{more}.", "warning")
