"""What an edit asks for. Whatever it does not name stays as it is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from shop.carts.selection import Choice
from shop.core.contact import Address
from shop.orders.models import Order


@dataclass(frozen=True, slots=True)
class Details:
    name: str
    email: str | None
    phone: str
    address: Address | None
    note: str

    @classmethod
    def of(cls, order: Order) -> "Details":
        return cls(order.name, order.email, order.phone, order.address, order.note)


@dataclass(frozen=True, slots=True)
class LineChange:
    to_send: Decimal
    # Another size or colour of the same product.
    variant_id: int | None = None
    # An agreed price, from which no discount comes off.
    unit_price: int | None = None


@dataclass(frozen=True, slots=True)
class Edit:
    details: Details | None = None
    # By the id of the order's line.
    lines: Mapping[int, LineChange] = field(default_factory=dict)
    added: tuple[Choice, ...] = ()
    # Agreed prices of what is added, by the id of its choice.
    added_prices: Mapping[int, int] = field(default_factory=dict)
    shipping: str | None = None
    delivery: int | None = None
    fee: int | None = None
