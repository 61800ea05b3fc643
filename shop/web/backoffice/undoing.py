"""Taking back a payment that staff or the matcher booked, after showing what that does."""

from datetime import timedelta

from flask import Blueprint, abort, flash, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.accounts.roles import Permission
from shop.core import clock
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.payments.models import Payment
from shop.sales.undoing.consequences import consequences_of_undoing
from shop.sales.undoing.voiding import can_be_undone, void_payment
from shop.transfers.booking import credit_of
from shop.web.access import requires
from shop.web.backoffice.orders import order_at
from shop.web.forms import Form, line_field
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("undoing", __name__, url_prefix="/orders")
blueprint.add_app_template_global(credit_of)

# Whoever may approve may take back a slip of the thumb. Later it needs a manager.
_TIME_TO_NOTICE = timedelta(minutes=15)


class UndoForm(Form):
    reason = line_field(_l("Reason, for the customer"), most=500)


@blueprint.app_template_global()
def may_undo(payment: Payment) -> bool:
    return can_be_undone(payment) and _is_allowed(payment)


@blueprint.route("/<uid>/payments/<int(max=2147483647):number>/undoing", methods=["GET", "POST"])
@requires(Permission.REVIEW_PAYMENTS)
def undo(uid: str, number: int) -> ResponseReturnValue:
    order, form = order_at(uid), UndoForm()
    payment = one(Payment, Payment.order_id == order.id, Payment.id == number)
    back = url_for("admin.orders.show", uid=uid)
    if not _is_allowed(payment):
        abort(403)
    try:
        if form.accepted():
            void_payment(payment, form["reason"].data, by=signed_in_user())
            flash(_("The payment is undone."))
            return go_to(back)
        change = consequences_of_undoing(payment, by=signed_in_user())
    except Refusal as refusal:
        flash(refusal.message, "error")
        return go_to(back)
    return form.page("backoffice/orders/undo.html", order=order, payment=payment, change=change)


def _is_allowed(payment: Payment) -> bool:
    is_fresh = clock.now() - payment.created_at < _TIME_TO_NOTICE
    return signed_in_user().can(
        Permission.REVIEW_PAYMENTS if is_fresh else Permission.MANAGE_ORDERS
    )
