"""What each line says was sent and came back, against its parcels and its order."""

from collections.abc import Iterator

from sqlalchemy import exists, or_

from shop.operations.book_checks.statements import Check, orders_where, total
from shop.orders.models import GOODS_LINES, Order, OrderLine
from shop.orders.parcels import Parcel, ParcelLine, ParcelStatus
from shop.orders.status import Fulfilment, OrderStatus


def checks() -> Iterator[Check]:
    its_own = (OrderLine.order_id == Order.id) & OrderLine.kind.in_(GOODS_LINES)
    to_send = OrderLine.quantity - OrderLine.cancelled - OrderLine.sent
    impossible = or_(to_send < 0, OrderLine.returned > OrderLine.sent, OrderLine.stock_gone < 0)
    yield (
        "Order {} has sent more than it sold, or taken back more than it sent.",
        orders_where(exists().where(its_own, impossible)),
    )

    packed = (ParcelLine.line_id == OrderLine.id) & (ParcelLine.parcel_id == Parcel.id)
    came_back = Parcel.status == ParcelStatus.CAME_BACK
    unaccounted = or_(
        OrderLine.sent != total(ParcelLine.quantity, packed, ~came_back),
        OrderLine.returned != total(ParcelLine.quantity, packed, came_back),
    )
    yield (
        "What order {} has sent or taken back differs from its parcels.",
        orders_where(Order.id == OrderLine.order_id, unaccounted).distinct(),
    )

    owes_goods = exists().where(its_own, to_send > 0)
    listed = Order.fulfilment == Fulfilment.TO_SEND
    yield (
        "Order {} is on the wrong list for what it has left to send.",
        orders_where(
            or_(
                owes_goods & (~listed | (Order.status == OrderStatus.CANCELLED)),
                ~owes_goods & listed & exists().where(its_own),
            )
        ),
    )
