"""A day's parcels, in the columns that a courier's upload takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from shop.core.addresses import address_lines
from shop.core.contact import Address, phone_as_dialled
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.orders.models import Order
from shop.orders.parcels import ParcelStatus, parcels_of
from shop.orders.status import Fulfilment, OrderStatus
from shop.payments.balance import balance_of
from shop.reports.spreadsheet import Cell, Digits
from shop.sales.fulfilling.sending import is_ready_to_send, pays_at_the_door
from shop.shops.current import current_shop


@dataclass(frozen=True)
class Consignment:
    order: Order
    to: Address
    # Each item, and how many of it.
    goods: list[tuple[str, Decimal]]

    @property
    def phone(self) -> str:
        return phone_as_dialled(self.order.phone, self.to.country)

    @property
    def address(self) -> str:
        return ", ".join(address_lines(self.to))

    @property
    def contents(self) -> str:
        return ", ".join(f"{count.normalize():f} x {name}" for name, count in self.goods)

    @property
    def to_collect(self) -> Decimal:
        due = balance_of(self.order).due if pays_at_the_door(self.order) else 0
        amount = Money(due, self.order.currency).decimal
        return amount if amount % 1 else amount.quantize(Decimal(1))


@dataclass(frozen=True)
class Sheet:
    title: str
    # Where its courier works, or None for anywhere.
    country: str | None
    row: Callable[[Consignment], dict[str, Cell]]


def _plain(parcel: Consignment) -> dict[str, Cell]:
    order, to = parcel.order, parcel.to
    return {
        "Order": order.number,
        "Name": to.name,
        "Phone": parcel.phone,
        "Street": to.street,
        "Landmark": to.landmark,
        "City": to.city,
        "District or state": to.region,
        "Postcode": to.postal_code,
        "Country": to.country,
        "Method": order.shipping_line.title if order.shipping_line else "",
        "Items": parcel.contents,
        "To collect": parcel.to_collect,
        "Currency": order.currency,
        "Note": order.note,
    }


def _steadfast(parcel: Consignment) -> dict[str, Cell]:
    return {
        "Invoice": parcel.order.number,
        "Name": parcel.to.name,
        "Address": parcel.address,
        "Phone": Digits(parcel.phone),
        "Amount": parcel.to_collect,
        "Note": parcel.order.note,
    }


def _pathao(parcel: Consignment) -> dict[str, Cell]:
    to = parcel.to
    return {
        "ItemType": "parcel",
        "StoreName": current_shop().name,
        "MerchantOrderId": parcel.order.number,
        "RecipientName(*)": to.name,
        "RecipientPhone(*)": Digits(parcel.phone),
        "RecipientAddress(*)": parcel.address,
        "RecipientCity(*)": to.region or to.city,
        "RecipientZone(*)": to.city if to.region else "",
        "RecipientArea": "",
        "AmountToCollect(*)": parcel.to_collect,
        "ItemQuantity": int(sum(count for _name, count in parcel.goods)),
        # The shop knows no weights, and will not make one up.
        "ItemWeight": "",
        "ItemDesc": parcel.contents,
        "SpecialInstruction": parcel.order.note,
    }


SHEETS = {
    "plain": Sheet("Courier sheet", None, _plain),
    "steadfast": Sheet("Steadfast sheet", "BD", _steadfast),
    "pathao": Sheet("Pathao sheet", "BD", _pathao),
}


def courier_rows(sheet: Sheet, orders: Sequence[Order]) -> list[Sequence[Cell]]:
    """Before or after they are marked as sent. Pickups need no courier, and are left out."""
    parcels = [(order, _consignment(order, order.address)) for order in orders if order.address]
    if unfit := [order.label for order, parcel in parcels if parcel is None]:
        raise Refusal(
            f"Leave out {', '.join(unfit)}: not ready to send, or cash is due on several parcels."
        )
    if not (rows := [sheet.row(parcel) for _order, parcel in parcels if parcel]):
        raise Refusal("None of these orders has an address.")
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _consignment(order: Order, to: Address) -> Consignment | None:
    """None where a courier could be sent for nothing, or be told to collect the same cash twice."""
    gone = [p for p in parcels_of(order) if p.status in (ParcelStatus.SENT, ParcelStatus.DELIVERED)]
    on_the_way = [each for each in gone if each.status is ParcelStatus.SENT]
    if is_ready_to_send(order):
        goods, parcels = [(line, line.to_send) for line in order.goods], len(gone) + 1
    elif order.fulfilment is Fulfilment.SENT and order.status is not OrderStatus.CANCELLED:
        goods, parcels = (
            [(each.line, each.quantity) for each in on_the_way[-1].lines],
            len(gone),
        )
    else:
        return None
    if parcels > 1 and pays_at_the_door(order):
        return None
    return Consignment(
        order, to, [(f"{line.title} {line.label}".strip(), n) for line, n in goods if n]
    )
