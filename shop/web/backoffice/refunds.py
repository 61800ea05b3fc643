"""Making a refund, and the queue of those still to be sent."""

from typing import Any

from flask import Blueprint, flash, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from sqlalchemy import select
from sqlalchemy.orm import contains_eager
from wtforms import BooleanField

from shop.core.errors import Refusal
from shop.core.scope import one
from shop.core.text import whole_number
from shop.orders.finding import order_matches
from shop.orders.models import Order
from shop.payments.balance import balance_of
from shop.payments.gateways.payouts import NEEDS_STAFF, refund_route
from shop.payments.models import ClaimStatus, Refund, RefundStatus
from shop.payments.review_queue import claims_of
from shop.payments.transaction_ids import clean_transaction_id
from shop.sales.settling.refund_records import close_refund, left_to_refund
from shop.sales.undoing.staff_refunds import refund_order
from shop.web.backoffice.listing import Filter, filter_by, list_page
from shop.web.backoffice.orders import manages_orders, order_at
from shop.web.backoffice.small_forms import typed, typed_amount, typed_quantity
from shop.web.forms import Form, line_field
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user

blueprint = Blueprint("refunds", __name__)
blueprint.add_app_template_global(refund_route)


class RefundForm(Form):
    reason = line_field(_l("Reason, for the customer"), most=300)
    restock = BooleanField(_l("Put these items back in stock"))
    amount = line_field(_l("Amount"), most=20, optional=True, inputmode="decimal")


@blueprint.app_template_global()
def paid_from(order: Order) -> str:
    """The number that its customer said they paid from, which need not be their own."""
    approved = (each for each in claims_of(order.id) if each.status is ClaimStatus.VERIFIED)
    return next((each.sender for each in approved if each.sender), "")


@blueprint.get("/refunds")
@manages_orders
def index() -> ResponseReturnValue:
    with_order = select(Refund).join(Refund.order).options(contains_eager(Refund.order))
    return list_page(
        "backoffice/refunds/index.html",
        with_order.order_by(Refund.status, Refund.id.desc()),
        search=order_matches,
        filters=[
            filter_by("status", _("Any status"), Refund.status, RefundStatus),
            Filter("todo", _("All refunds"), {"send": (_("For you to send"), NEEDS_STAFF)}),
        ],
    )


@blueprint.route("/orders/<uid>/refund", methods=["GET", "POST"])
@manages_orders
def new(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    form = RefundForm(data={"restock": order.shipped_at is None})
    if form.accepted():
        with form.showing_refusals():
            refund = refund_order(
                order,
                form["reason"].data,
                by=signed_in_user(),
                restock=form.restock.data,
                refunds_seen=whole_number(request.form.get("refunds_seen")) or 0,
                **_how_much(order),
            )
            flash(_("The refund is recorded, with its credit note.") if refund else _("Saved."))
            return go_to(url_for("admin.orders.show", uid=uid))
    return form.page(
        "backoffice/refunds/new.html",
        order=order,
        left=left_to_refund(order),
        balance=balance_of(order),
    )


@blueprint.post("/refunds/<uid>/payment")
@manages_orders
def close(uid: str) -> ResponseReturnValue:
    refund = one(Refund, Refund.uid == uid)
    close_refund(refund, clean_transaction_id(typed("transaction_id")), by=signed_in_user())
    flash(_("The refund is marked as sent."))
    return go_to(referring_page(url_for(".index")))


def _how_much(order: Order) -> dict[str, Any]:
    match request.form.get("how"):
        case "lines":
            return {"quantities": {x.id: typed_quantity(f"quantity-{x.id}") for x in order.lines}}
        case "amount":
            return {"amount": typed_amount("amount", order.currency)}
        case "all":
            return {}
    raise Refusal(_("Choose what to refund."))
