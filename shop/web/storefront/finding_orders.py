"""Ways back to an order, for a customer who has no mail with its link."""

from flask import Blueprint, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import lazy_gettext as _l

from shop.orders.finding import find_order
from shop.orders.models import Order
from shop.orders.status import Fulfilment, OrderStatus
from shop.web.access import public
from shop.web.forms import Form, line_field
from shop.web.responses import go_to
from shop.web.sessions import visitor

blueprint = Blueprint("finding_orders", __name__)

# Tokens and labels. They stay in the cookie, so showing them costs no query.
_REMEMBERED = "orders"
_MOST_REMEMBERED = 3


class FindForm(Form):
    contact = line_field(_l("Phone or email"), most=254, autocapitalize="none", spellcheck="false")
    reference = line_field(
        _l("Order reference"),
        most=40,
        hint=_l("The letters and digits on your order's page and in our messages."),
        autocapitalize="characters",
        autocomplete="off",
    )


@blueprint.route("/orders/find", methods=["GET", "POST"])
@public
def find() -> ResponseReturnValue:
    form = FindForm()
    if form.accepted():
        with form.showing_refusals():
            order = find_order(form["contact"].data, form["reference"].data, visitor=visitor())
            remember(order)
            return go_to(url_for("store.orders.show", token=order.token))
    return form.page("storefront/orders/find.html")


def remember(order: Order) -> None:
    """A guest's, since an account lists its own."""
    if order.by_guest:
        session[_REMEMBERED] = [[order.token, order.label], *_others(order)][:_MOST_REMEMBERED]
        session.permanent = True


def forget_if_finished(order: Order) -> None:
    is_coming = order.status is OrderStatus.PAID and order.fulfilment in (
        Fulfilment.TO_SEND,
        Fulfilment.SENT,
    )
    if not (order.is_open or is_coming) and _others(order) != session.get(_REMEMBERED, []):
        session[_REMEMBERED] = _others(order)


@blueprint.app_template_global()
def remembered_orders() -> list[list[str]]:
    return [] if request.blueprint == "store.orders" else session.get(_REMEMBERED, [])


def _others(order: Order) -> list[list[str]]:
    return [each for each in session.get(_REMEMBERED, []) if each[0] != order.token]
