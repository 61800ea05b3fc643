"""Finding orders, for customers and for staff."""

from datetime import timedelta
from typing import Protocol

from flask_babel import gettext as _
from sqlalchemy import ColumnElement, Select, or_, select

from shop.accounts.models import User
from shop.accounts.searching import person_matches
from shop.core.contact import phone_as_stored
from shop.core.errors import Refusal
from shop.core.rate_limits import RateLimit
from shop.core.scope import first
from shop.core.text import ascii_digits, one_line
from shop.orders.models import Order
from shop.shops.current import current_shop

_FINDS_PER_VISITOR = RateLimit("find-order", 30, timedelta(minutes=15))
_FINDS_PER_CONTACT = RateLimit("find-order-of", 10, timedelta(minutes=15))


def orders_of(customer: User) -> Select[Order]:
    return select(Order).where(Order.customer_id == customer.id).order_by(Order.id.desc())


def order_matches(search: str) -> ColumnElement[bool]:
    typed = one_line(search)
    return or_(
        Order.number == typed.removeprefix("#"),
        Order.reference == typed.upper(),
        person_matches(Order.search_text, typed),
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


def reference_as_stored(typed: str) -> str:
    """Or an order's number."""
    return "".join(ascii_digits(typed).upper().split()).removeprefix("#")


class NoSuchOrder(Refusal):
    def __init__(self, field: str | None = None) -> None:
        message = _("We found no order with those details. Check both, or contact the shop.")
        super().__init__(message, field=field)


def find_order(contact: str, reference: str, *, visitor: str) -> Order:
    """For a customer who has lost the link. The answer does not say which half was wrong."""
    contact = contact.strip().lower()
    known_by = contact if "@" in contact else phone_as_stored(contact, current_shop().country)
    _FINDS_PER_VISITOR.spend(visitor)
    _FINDS_PER_CONTACT.spend(known_by)
    is_theirs = (Order.email == known_by) | (Order.phone == known_by)
    key = reference_as_stored(reference)
    if not known_by or (order := first(Order, Order.reference == key, is_theirs)) is None:
        raise NoSuchOrder
    _FINDS_PER_VISITOR.refund(visitor)
    _FINDS_PER_CONTACT.refund(known_by)
    return order
