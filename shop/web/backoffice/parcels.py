"""Sending an order's goods, and taking them back."""

from decimal import Decimal

from flask import Blueprint, flash, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import force_locale
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.core.scope import one
from shop.core.text import whole_number
from shop.orders.goods import still_with_customer
from shop.orders.models import Order
from shop.orders.parcels import Parcel, ParcelStatus, parcels_of
from shop.orders.status import OrderStatus
from shop.orders.withdrawals import withdrawals_of
from shop.payments.balance import balance_of
from shop.sales.fulfilling import sending
from shop.sales.undoing.exchanges import replacements_for
from shop.sales.undoing.returns import Returned, Terms, take_back
from shop.shops.current import current_shop
from shop.web.backoffice.orders import back_to_order, manages_orders, order_at
from shop.web.backoffice.small_forms import typed, typed_amount, typed_quantity
from shop.web.forms import Form, line_field
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("parcels", __name__, url_prefix="/orders/<uid>")
blueprint.add_app_template_global(parcels_of)
blueprint.add_app_template_global(sending.can_unsend)
blueprint.add_app_template_global(sending.contents_of)
blueprint.add_app_template_global(sending.is_fetched)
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
    units = {id_: typed_quantity(f"quantity-{id_}") for id_ in asked} or None
    seen, staff = whole_number(request.form.get("parcels_seen")), signed_in_user()
    if "handed_over" in request.form:
        sending.hand_over(order, by=staff, units=units, parcels_seen=seen)
        return back_to_order(uid, _("Order %(number)s is handed over.", number=order.label))
    sending.ship(order, typed("tracking", most=500), by=staff, units=units, parcels_seen=seen)
    return back_to_order(uid, _("Order %(number)s is marked as sent.", number=order.label))


@blueprint.post(f"{_PARCEL}/delivery")
@manages_orders
def delivered(uid: str, number: int) -> ResponseReturnValue:
    parcel = _parcel(uid, number)
    sending.mark_delivered(parcel.order, by=signed_in_user(), only=parcel)
    return back_to_order(uid, _("The parcel is marked as delivered."))


@blueprint.post(f"{_PARCEL}/removal")
@manages_orders
def unsend(uid: str, number: int) -> ResponseReturnValue:
    sending.take_back_sending(_parcel(uid, number), by=signed_in_user())
    return back_to_order(uid, _("Those goods are to be sent again."))


@blueprint.route("/return", methods=["GET", "POST"])
@manages_orders
def come_back(uid: str) -> ResponseReturnValue:
    order, refused = order_at(uid), _refused_parcel(uid)
    # Whoever withdraws from all of an order sends it all back, and is owed its delivery too.
    is_withdrawn = any(not (each.items or each.closed_at) for each in withdrawals_of(order))
    with force_locale(order.language or current_shop().language):
        reason = _("Withdrawal received") if is_withdrawn else ""
    form = ReturnForm(data={"reason": _("The parcel was refused") if refused else reason})
    if form.accepted():
        with form.showing_refusals():
            replacement = take_back(
                order,
                {line.id: _returned(line.id) for line in order.goods},
                _terms(order, refused=refused is not None),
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
    expected = out if is_withdrawn else {}
    if refused:
        expected = {each.line_id: each.quantity for each in refused.lines}
    lines = [line for line in order.goods if line.id in out]
    may_exchange = not refused and order.status is not OrderStatus.CANCELLED
    return form.page(
        "backoffice/orders/return.html",
        order=order,
        balance=balance_of(order),
        refused=refused,
        usual_money="all" if is_withdrawn and order.paid_at and order.shipping else "goods",
        lines=lines,
        replacements={x.id: replacements_for(order, x) for x in lines if may_exchange},
        expected={id_: min(expected.get(id_, Decimal(0)), most) for id_, most in out.items()},
    )


def _returned(line_id: int) -> Returned:
    return Returned(
        typed_quantity(f"quantity-{line_id}"),
        typed_quantity(f"damaged-{line_id}"),
        whole_number(request.form.get(f"instead-{line_id}")),
    )


def _terms(order: Order, *, refused: bool) -> Terms:
    delivery = typed_amount("delivery", order.currency, if_empty="0")
    money = request.form.get("money")
    return Terms(money in ("goods", "all"), money == "all", delivery, refused)


def _refused_parcel(uid: str) -> Parcel | None:
    number = whole_number(request.args.get("refused"))
    parcel = _parcel(uid, number) if number else None
    return parcel if parcel and parcel.status is ParcelStatus.SENT else None


def _parcel(uid: str, number: int) -> Parcel:
    return one(Parcel, Parcel.order_id == order_at(uid).id, Parcel.id == number)
