"""Finding orders, for customers and for staff."""

from typing import Protocol

from sqlalchemy import ColumnElement, Select, or_, select

from shop.accounts.models import User
from shop.core.text import one_line
from shop.orders.models import Order


def orders_of(customer: User) -> Select[Order]:
    return select(Order).where(Order.customer_id == customer.id).order_by(Order.id.desc())


def order_matches(search: str) -> ColumnElement[bool]:
    typed = one_line(search)
    return or_(
        Order.number == typed.removeprefix("#"),
        Order.reference == typed.upper(),
        Order.email.contains(typed.lower(), autoescape=True),
        Order.name.icontains(typed, autoescape=True),
        Order.phone.contains(typed, autoescape=True),
    )


class Linked(Protocol):
    @property
    def by_guest(self) -> bool: ...

    @property
    def customer_id(self) -> int | None: ...


def may_see(record: Linked, viewer: User | None) -> bool:
    """For someone who holds the link to an order, or to the supply that it started."""
    if record.by_guest or record.customer_id is None:
        return True
    return viewer is not None and viewer.id == record.customer_id
