"""Every change to where an order's goods are. Stock follows these, never the money."""

from collections import Counter
from collections.abc import Collection, Mapping
from decimal import Decimal
from math import ceil

from flask_babel import gettext as _

from shop.catalog.stock import return_stock
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.orders.models import LineKind, Order, OrderLine
from shop.orders.parcels import Parcel, ParcelLine, ParcelStatus, parcels_of
from shop.orders.status import Fulfilment
from shop.pricing.basket import Term

# Quantities by the id of their line.
Units = Mapping[int, Decimal]


def still_to_send(order: Order) -> dict[int, Decimal]:
    return {line.id: line.to_send for line in order.goods if line.to_send}


def still_with_customer(order: Order) -> dict[int, Decimal]:
    return {line.id: line.with_customer for line in order.goods if line.with_customer}


def send_units(order: Order, units: Units, tracking: str) -> Parcel:
    parcel = Parcel(order=order, tracking=tracking)
    too_many = _("That is more of %(title)s than is left to send.", title="%(title)s")
    for line, quantity in _checked(order, units, still_to_send(order), too_many):
        stock = _take_from_hold(order, line, quantity)
        line.sent, line.stock_gone = line.sent + quantity, line.stock_gone + stock
        parcel.lines.append(ParcelLine(line=line, quantity=quantity, stock_units=stock))
    db.session.add(parcel)
    order.shipped_at, order.tracking = order.shipped_at or clock.now(), tracking or order.tracking
    follow_goods(order)
    return parcel


def unsend(parcel: Parcel) -> None:
    """It never left. The caller has checked that the order still holds its goods."""
    order = parcel.order
    for each in parcel.lines:
        each.line.sent -= each.quantity
        each.line.stock_gone -= each.stock_units
        each.line.stock_units += each.stock_units
    db.session.delete(parcel)
    others = parcels_of(order)
    order.shipped_at = others[0].created_at if others else None
    order.tracking = others[-1].tracking if others else ""
    follow_goods(order)


def cancel_units(order: Order, units: Units, *, restock: bool = True) -> None:
    """They will not be sent. Without `restock`, their stock is written off."""
    back: Counter[int] = Counter()
    too_many = _("That is more of %(title)s than is left to send.", title="%(title)s")
    for line, quantity in _checked(order, units, still_to_send(order), too_many):
        stock = _take_from_hold(order, line, quantity)
        line.cancelled += quantity
        if order.holding and restock and line.variant_id:
            back[line.variant_id] += stock
        elif order.holding:
            line.stock_gone += stock
    return_stock(+back)
    follow_goods(order)


def return_units(
    order: Order,
    units: Units,
    *,
    restock: Units,
    exchanged: Collection[int] = (),
    refused: bool = False,
) -> Parcel:
    """`restock` is the part of `units` that is fit to sell again."""
    parcel, back = Parcel(order=order, status=ParcelStatus.CAME_BACK), Counter[int]()
    too_many = _("That is more of %(title)s than the customer has.", title="%(title)s")
    for line, quantity in _checked(order, units, still_with_customer(order), too_many):
        fit = min(restock.get(line.id, Decimal(0)), quantity)
        stock = min(line.stock_gone, ceil(fit * packs_per_unit(order, line)))
        line.returned, line.stock_gone = line.returned + quantity, line.stock_gone - stock
        if line.variant_id:
            back[line.variant_id] += stock
        parcel.lines.append(
            ParcelLine(
                line=line, quantity=quantity, stock_units=stock, exchanged=line.id in exchanged
            )
        )
    db.session.add(parcel)
    for sent in parcels_of(order):
        if sent.status is ParcelStatus.SENT and any(units.get(each.line_id) for each in sent.lines):
            close_parcel(sent, ParcelStatus.REFUSED if refused else ParcelStatus.DELIVERED)
    return_stock(+back)
    follow_goods(order)
    return parcel


def close_parcel(parcel: Parcel, status: ParcelStatus) -> None:
    parcel.status, parcel.closed_at = status, clock.now()


def follow_goods(order: Order) -> None:
    """Call after any change to an order's lines."""
    order.fulfilment, order.updated_at = _fulfilment_of(order), clock.now()


def _fulfilment_of(order: Order) -> Fulfilment:
    if still_to_send(order):
        return Fulfilment.TO_SEND
    if not (statuses := {parcel.status for parcel in parcels_of(order)}):
        return Fulfilment.NONE
    if not still_with_customer(order):
        return Fulfilment.RETURNED if ParcelStatus.DELIVERED in statuses else Fulfilment.REFUSED
    return Fulfilment.SENT if ParcelStatus.SENT in statuses else Fulfilment.DELIVERED


def _checked(
    order: Order, units: Units, most: Units, too_many: str
) -> list[tuple[OrderLine, Decimal]]:
    lines = {line.id: line for line in order.goods}
    for line_id, quantity in units.items():
        if quantity and line_id not in lines:
            raise Refusal(_("This order has changed, and that can no longer be done."))
        if quantity and not 0 < quantity <= most.get(line_id, 0):
            raise Refusal(too_many % {"title": lines[line_id].title})
        if quantity % 1 and not lines[line_id].quantity % 1:
            raise Refusal(_("Enter a whole number of %(title)s.", title=lines[line_id].title))
    return [(lines[line_id], quantity) for line_id, quantity in units.items() if quantity]


def _take_from_hold(order: Order, line: OrderLine, quantity: Decimal) -> int:
    """What stays set aside is rounded up, so that half a unit still holds a whole one."""
    stays = min(line.stock_units, ceil((line.to_send - quantity) * packs_per_unit(order, line)))
    taken, line.stock_units = line.stock_units - stays, stays
    return taken


def packs_per_unit(order: Order, line: OrderLine) -> int:
    return Term(order.term_days or 0).packs if line.kind is LineKind.SUPPLY else 1
