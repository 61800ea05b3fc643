"""The terms of a distance contract, and the online way to withdraw from one."""

from flask import Blueprint, abort, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import lazy_gettext as _l

from shop.core.contact import clean_email
from shop.core.scope import first
from shop.markets.finding import current_market, registration_lines
from shop.orders.finding import may_see
from shop.orders.models import Order
from shop.orders.withdrawals import (
    Withdrawal,
    declare_withdrawal,
    offers_withdrawal,
    order_to_withdraw,
    withdrawals_of,
)
from shop.sales.placing.contract import contract_terms
from shop.web.access import public
from shop.web.forms import Form, email_field, line_field
from shop.web.responses import go_to
from shop.web.sessions import viewer, visitor

blueprint = Blueprint("withdrawing", __name__)
blueprint.add_app_template_global(current_market, "market")
blueprint.add_app_template_global(registration_lines)
blueprint.add_app_template_global(offers_withdrawal)
blueprint.add_app_template_global(withdrawals_of)

_JUST_MADE = "withdrawal"


class WithdrawalForm(Form):
    name = line_field(_l("Name"), most=120, autocomplete="name")
    order = line_field(_l("Order number or reference"), most=40, autocomplete="off")
    email = email_field(hint=_l("We send your receipt here."))
    goods = line_field(_l("Which items, if not all"), most=300, optional=True)


@blueprint.get("/terms")
@public
def terms() -> ResponseReturnValue:
    return render_template("storefront/terms.html", sections=contract_terms() or abort(404))


@blueprint.route("/withdraw", methods=["GET", "POST"])
@public
def withdraw() -> ResponseReturnValue:
    if not current_market().withdrawal_days:
        abort(404)
    form = WithdrawalForm(data=_known())
    if form.accepted():
        with form.showing_refusals():
            email = clean_email(form["email"].data)
            order = order_to_withdraw(form["order"].data, email, visitor=visitor())
            made = declare_withdrawal(order, form["name"].data, email, form["goods"].data)
            session[_JUST_MADE] = made.uid
            return go_to(url_for(".withdraw", done=1))
    just_made = "done" in request.args and not form.is_submitted() and session.get(_JUST_MADE)
    receipt = first(Withdrawal, Withdrawal.uid == just_made) if just_made else None
    return form.page("storefront/orders/withdraw.html", receipt=receipt)


def _known() -> dict[str, str | None]:
    """For someone who comes from their order's page."""
    order = first(Order, Order.token == request.args.get("of", ""))
    if order and may_see(order, viewer()):
        return {"name": order.name, "order": order.reference, "email": order.email}
    user = viewer()
    return {"name": user.name, "email": user.email} if user else {}
