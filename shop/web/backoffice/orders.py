from flask import Blueprint, flash, request, url_for
from flask.templating import render_template
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy import select

from shop.accounts.roles import Permission
from shop.audit.log import events_of_order
from shop.checkout.cancel import cancel_order
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.core.text import one_line
from shop.orders.finding import order_matches
from shop.orders.models import Order, OrderKind
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.review_queue import claims_of, twins_of
from shop.web.access import requires
from shop.web.backoffice.listing import Filter, filter_by, list_page
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user

blueprint = Blueprint("orders", __name__, url_prefix="/orders")


@blueprint.get("")
@requires(Permission.VIEW_ORDERS)
def index() -> ResponseReturnValue:
    return list_page(
        "backoffice/orders/index.html",
        select(Order).order_by(Order.id.desc()),
        search=order_matches,
        filters=[
            filter_by("status", _("Any status"), Order.status, OrderStatus),
            filter_by("kind", _("Any kind"), Order.kind, OrderKind),
            Filter("todo", _("All orders"), {"flagged": (_("Flagged"), Order.attention != "")}),
        ],
    )


@blueprint.get("/<uid>")
@requires(Permission.VIEW_ORDERS)
def show(uid: str) -> ResponseReturnValue:
    order = one(Order, Order.uid == uid)
    claims = claims_of(order.id)
    return render_template(
        "backoffice/orders/show.html",
        order=order,
        claims=claims,
        twins=twins_of(claims),
        balance=balance_of(order),
        events=events_of_order(order.id),
    )


@blueprint.post("/<uid>/cancellation")
@requires(Permission.MANAGE_ORDERS)
def cancel(uid: str) -> ResponseReturnValue:
    order = one(Order, Order.uid == uid)
    if not (reason := one_line(request.form.get("reason", ""))[:500]):
        raise Refusal(_("Give a reason. The customer will read it."))
    cancel_order(order, reason, by=signed_in_user())
    flash(_("Order %(number)s is cancelled.", number=order.label))
    return go_to(referring_page(url_for(".show", uid=uid)))
