"""Sending an order's goods, in one parcel or several."""

from flask_babel import gettext as _

from shop.attention.problems import clear_problem
from shop.audit.log import Actor
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.orders.goods import Units, close_parcel, follow_goods, send_units, still_to_send, unsend
from shop.orders.models import Order
from shop.orders.notices import log_order, mail_about
from shop.orders.parcels import Parcel, ParcelStatus, moved_address_key, parcels_of
from shop.orders.status import Fulfilment, OrderStatus
from shop.payments.providers import CASH
from shop.sales.settling.refund_records import require_undoubted


def pays_at_the_door(order: Order) -> bool:
    return order.provider == CASH.key and order.is_open and order.holding


def can_ship(order: Order) -> bool:
    if order.fulfilment is not Fulfilment.TO_SEND:
        return False
    is_cleared = pays_at_the_door(order) and not (order.awaits_call or order.awaits_advance)
    return order.status is OrderStatus.PAID or is_cleared


def is_ready_to_send(order: Order) -> bool:
    """With others, and unopened. A flagged order is sent from its own page."""
    return can_ship(order) and not order.attention


def is_fetched(order: Order) -> bool:
    """The customer picks it up."""
    return bool(order.shipping_line) and order.address is None


@transaction()
def ship_unopened(order: Order, *, by: Actor) -> None:
    if not is_ready_to_send(order) or is_fetched(order):
        raise Refusal(_("This order has changed, and that can no longer be done."))
    ship(order, "", by=by)


@transaction()
def ship(
    order: Order,
    tracking: str,
    *,
    by: Actor,
    units: Units | None = None,
    parcels_seen: int | None = None,
    announce: bool = True,
) -> None:
    """Without `units`, all that is left. `parcels_seen` makes a form posted twice send once."""
    if not can_ship(order) or parcels_seen not in (None, len(parcels_of(order))):
        raise Refusal(_("This order has changed, and that can no longer be done."))
    if order.attention:
        require_undoubted(order)
    if not any((units := still_to_send(order) if units is None else units).values()):
        raise Refusal(_("Say how many go in this parcel."))
    parcel = send_units(order, units, tracking)
    clear_problem(moved_address_key(order))
    log_order(order, "order.shipped", by=by, tracking=tracking, goods=contents_of(parcel))
    if not announce:
        return
    is_whole = (
        all(line.sent == line.quantity for line in order.goods) and len(parcels_of(order)) == 1
    )
    mail_about(
        order,
        "order_shipped",
        tracking=tracking,
        goods="" if is_whole else contents_of(parcel),
        more_to_come=order.fulfilment is Fulfilment.TO_SEND,
    )


@transaction()
def mark_delivered(order: Order, *, by: Actor, only: Parcel | None = None) -> None:
    """Each parcel that is on its way, or just that one."""
    on_the_way = [each for each in parcels_of(order) if each.status is ParcelStatus.SENT]
    for parcel in on_the_way:
        if only in (None, parcel):
            close_parcel(parcel, ParcelStatus.DELIVERED)
            log_order(order, "order.delivered", by=by)
            follow_goods(order)


@transaction()
def hand_over(
    order: Order, *, by: Actor, units: Units | None = None, parcels_seen: int | None = None
) -> None:
    """At the counter. Nothing is on its way, so the customer is not told that it is."""
    ship(order, "", by=by, units=units, parcels_seen=parcels_seen, announce=False)
    mark_delivered(order, by=by, only=parcels_of(order)[-1])


def can_unsend(parcel: Parcel) -> bool:
    untouched = all(each.line.with_customer >= each.quantity for each in parcel.lines)
    return parcel.status is ParcelStatus.SENT and parcel.order.holding and untouched


@transaction()
def take_back_sending(parcel: Parcel, *, by: Actor) -> None:
    """For a parcel that was marked as sent by mistake."""
    if parcel not in parcels_of(parcel.order) or not can_unsend(parcel):
        raise Refusal(_("This order has changed, and that can no longer be done."))
    log_order(parcel.order, "order.not_shipped_after_all", by=by, goods=contents_of(parcel))
    unsend(parcel)


def contents_of(parcel: Parcel) -> str:
    return ", ".join(
        f"{each.quantity.normalize():f} × {each.line.title} {each.line.label}".strip()
        for each in parcel.lines
    )
