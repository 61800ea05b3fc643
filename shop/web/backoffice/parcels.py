"""Sending an order's goods, and taking them back."""

from decimal import Decimal

from flask import Blueprint, flash, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.core.errors import Refusal
from shop.core.scope import one
from shop.core.text import ascii_digits, whole_number
from shop.orders.goods import still_with_customer
from shop.orders.models import Order
from shop.orders.parcels import Parcel, ParcelStatus, parcels_of
from shop.payments.balance import balance_of
from shop.sales.fulfilling import sending
from shop.sales.undoing.exchanges import replacements_for
from shop.sales.undoing.returns import Returned, Terms, take_back
from shop.web.backoffice.editing.fields import read_amount
from shop.web.backoffice.orders import manages_orders, order_at
from shop.web.backoffice.small_forms import typed, typed_quantity
from shop.web.forms import Form, line_field
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user

blueprint = Blueprint("parcels", __name__, url_prefix="/orders/<uid>")
blueprint.add_app_template_global(parcels_of)
blueprint.add_app_template_global(sending.can_unsend)
blueprint.add_app_template_global(sending.contents_of)
blueprint.add_app_template_global(replacements_for)

_PARCEL = "/parcels/<int(max=2147483647):number>"


class ReturnForm(Form):
    reason = line_field(_l("Reason, for the customer"), most=300)
    delivery = line_field(
        _l("Delivery charge for the exchange"), most=20, optional=True, inputmode="decimal"
    )


@blueprint.post("/shipment")
@manages_orders
def ship(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    asked = [line.id for line in order.goods if f"quantity-{line.id}" in request.form]
    sending.ship(
        order,
        typed("tracking", most=500),
        by=signed_in_user(),
        units={id_: typed_quantity(f"quantity-{id_}") for id_ in asked} or None,
        parcels_seen=whole_number(request.form.get("parcels_seen")),
    )
    return _done(uid, _("Order %(number)s is marked as sent.", number=order.label))


@blueprint.post(f"{_PARCEL}/delivery")
@manages_orders
def delivered(uid: str, number: int) -> ResponseReturnValue:
    parcel = _parcel(uid, number)
    sending.mark_delivered(parcel.order, by=signed_in_user(), only=parcel)
    return _done(uid, _("The parcel is marked as delivered."))


@blueprint.post(f"{_PARCEL}/removal")
@manages_orders
def unsend(uid: str, number: int) -> ResponseReturnValue:
    sending.take_back_sending(_parcel(uid, number), by=signed_in_user())
    return _done(uid, _("Those goods are to be sent again."))


@blueprint.route("/return", methods=["GET", "POST"])
@manages_orders
def come_back(uid: str) -> ResponseReturnValue:
    order, refused = order_at(uid), _refused_parcel(uid)
    form = ReturnForm(data={"reason": _("The parcel was refused") if refused else ""})
    if form.accepted():
        with form.showing_refusals():
            replacement = take_back(
                order,
                {line.id: _returned(line.id) for line in order.goods},
                _terms(order, form, refused=refused is not None),
                form["reason"].data,
                by=signed_in_user(),
                parcels_seen=whole_number(request.form.get("parcels_seen")) or 0,
            )
            if replacement:
                flash(_("This order sends the exchange for %(number)s.", number=order.label))
            else:
                flash(_("What came back is recorded."))
            return go_to(url_for("admin.orders.show", uid=(replacement or order).uid))
    out = still_with_customer(order)
    expected = {each.line_id: each.quantity for each in refused.lines} if refused else {}
    return form.page(
        "backoffice/orders/return.html",
        order=order,
        balance=balance_of(order),
        refused=refused,
        lines=[line for line in order.goods if line.id in out],
        expected={id_: min(expected.get(id_, Decimal(0)), most) for id_, most in out.items()},
    )


def _returned(line_id: int) -> Returned:
    return Returned(
        typed_quantity(f"quantity-{line_id}"),
        typed_quantity(f"damaged-{line_id}"),
        whole_number(request.form.get(f"instead-{line_id}")),
    )


def _terms(order: Order, form: ReturnForm, *, refused: bool) -> Terms:
    try:
        delivery = read_amount(ascii_digits(form["delivery"].data) or "0", order.currency)
    except ValueError as mistake:
        raise Refusal(str(mistake), field="delivery") from None
    money = request.form.get("money")
    return Terms(money in ("goods", "all"), money == "all", delivery, refused)


def _refused_parcel(uid: str) -> Parcel | None:
    number = whole_number(request.args.get("refused"))
    parcel = _parcel(uid, number) if number else None
    return parcel if parcel and parcel.status is ParcelStatus.SENT else None


def _parcel(uid: str, number: int) -> Parcel:
    return one(Parcel, Parcel.order_id == order_at(uid).id, Parcel.id == number)


def _done(uid: str, message: str) -> ResponseReturnValue:
    flash(message)
    return go_to(referring_page(url_for("admin.orders.show", uid=uid)))
