"""How many parcels a phone number has taken and refused in this shop."""

from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import func, select

from shop.core.db import db
from shop.orders.models import Order
from shop.orders.parcels import Parcel, ParcelStatus


class TrackRecord(NamedTuple):
    taken: int
    refused: int


def track_records(orders: Iterable[Order]) -> dict[str, TrackRecord]:
    """By phone number, for those that have had a parcel."""
    if not (phones := {order.phone for order in orders} - {""}):
        return {}
    ends = (ParcelStatus.DELIVERED, ParcelStatus.REFUSED)
    takes, refusals = (func.count(Parcel.id).filter(Parcel.status == end) for end in ends)
    query = (
        select(Order.phone, takes, refusals).join_from(Order, Parcel).where(Order.phone.in_(phones))
    )
    rows = db.session.execute(query.group_by(Order.phone))
    return {
        phone: TrackRecord(taken, refused) for phone, taken, refused in rows if taken or refused
    }
