"""What a check is, and the pieces that checks are written with."""

from dataclasses import dataclass
from typing import Any, Self

from sqlalchemy import ColumnElement, ColumnExpressionArgument, Row, Select, bindparam, func, select

from shop.accounts.models import User
from shop.core import clock
from shop.core.columns import UtcDateTime
from shop.operations.book_checks.dialects import text_in
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.models import Payment, Refund
from shop.subscriptions.models import Subscription

NOW = bindparam("now", callable_=clock.now, type_=UtcDateTime)
# The shop's days are an hour or two off the stored times when its clocks change.
CLOCK_CHANGE_DAYS = 0.1

# A sentence, and the statement that finds what it is true of. The statement's columns fill the
# sentence's braces in turn. One labelled `order_uid` or `customer_uid` says where staff can look.
Check = tuple[str, Select[*tuple[Any, ...]]]


@dataclass(frozen=True, slots=True)
class Difference:
    text: str
    order_uid: str | None = None
    customer_uid: str | None = None

    @classmethod
    def of(cls, complaint: str, row: Row[*tuple[Any, ...]]) -> Self:
        links = (getattr(row, name, None) for name in ("order_uid", "customer_uid"))
        return cls(complaint.format(*row), *links)


def total(column: Any, *conditions: ColumnExpressionArgument[bool]) -> ColumnElement[int]:
    return select(func.coalesce(func.sum(column), 0)).where(*conditions).scalar_subquery()


def count(model: Any, *conditions: ColumnExpressionArgument[bool]) -> ColumnElement[int]:
    return select(func.count(model.id)).where(*conditions).scalar_subquery()


def orders_where(*conditions: ColumnExpressionArgument[bool]) -> Select[str, str]:
    return select(Order.number, Order.uid.label("order_uid")).where(*conditions)


def subscriptions_where(*conditions: ColumnExpressionArgument[bool]) -> Select[str, str, str]:
    """Who has it, and what it is called."""
    who = func.coalesce(
        User.email, func.nullif(User.name, ""), text_in(Subscription.supply, "email"), "A customer"
    )
    what = func.coalesce(text_in(Subscription.plan, "name"), "a supply")
    named = select(who, what, User.uid.label("customer_uid")).select_from(Subscription)
    return named.outerjoin(User, User.id == Subscription.customer_id).where(*conditions)


PAID = Order.status == OrderStatus.PAID
RECEIVED = total(Payment.amount, Payment.order_id == Order.id, Payment.voided_at.is_(None))
KEPT = RECEIVED - total(Refund.amount, Refund.order_id == Order.id)
# Paid, and not refunded in whole.
STANDS = PAID & ((Order.total == 0) | (KEPT > 0))
