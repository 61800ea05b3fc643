from flask import Blueprint, flash, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.orders.withdrawals import close_withdrawals
from shop.web.backoffice.orders import manages_orders, order_at
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("withdrawals", __name__)


@blueprint.post("/orders/<uid>/withdrawal/closing")
@manages_orders
def close(uid: str) -> ResponseReturnValue:
    close_withdrawals(order_at(uid), by=signed_in_user())
    flash(_("Saved."))
    return go_to(url_for("admin.orders.show", uid=uid))
