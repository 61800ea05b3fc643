"""The work that waits for staff. However many lists there are, they are read in one statement."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Date,
    Select,
    Text,
    bindparam,
    cast,
    false,
    func,
    literal,
    null,
    select,
    union_all,
)

from shop.accounts.roles import PERMISSIONS, Permission, Role
from shop.attention.problems import Problem
from shop.catalog.kitchens import Kitchen
from shop.catalog.models import FEW_LEFT, Listing, Product, Variant
from shop.core.columns import UtcDateTime
from shop.core.fixed_statements import run_fixed
from shop.core.scope import ALL_SHOPS, THIS_SHOP, ShopRecord
from shop.orders.models import Order
from shop.payments.gateways.payouts import NEEDS_STAFF
from shop.payments.models import Claim, ClaimStatus, Payment, Refund
from shop.sales.fulfilling.work_lists import CASH_TO_COLLECT, MEAL_TO_SEND, TO_CONFIRM, TO_SEND
from shop.shops.current import current_shop
from shop.transfers.arrivals import Reason
from shop.transfers.models import Credit, CreditStatus

# Counting stops here, so that a great backlog costs no more than a small one.
MOST_COUNTED = 100
_TODAY = bindparam("today", callable_=lambda: current_shop().today, type_=Date)


class Item(NamedTuple):
    """One row of any list. A list leaves out what it has no use for."""

    uid: str
    title: str
    detail: str
    # A second name that its link needs.
    link: str
    amount: int
    currency: str
    since: datetime


_TYPES = {"amount": BigInteger, "since": UtcDateTime}


@dataclass(frozen=True)
class WorkList:
    key: str
    needs: Permission
    rows: Select[Any]
    # The columns of an `Item`.
    shown: dict[str, Any]
    order: tuple[Any, ...]
    most: int = 5


def _rows(model: type[ShopRecord], *conditions: ColumnElement[bool]) -> Select[Any]:
    return select(model.id).where(model.is_within(THIS_SHOP), *conditions)


_OF_ORDER = {
    "uid": Order.uid,
    "title": Order.number,
    "detail": Order.name,
    "currency": Order.currency,
}


def _orders(key: str, condition: ColumnElement[bool], since: Any = Order.created_at) -> WorkList:
    shown = _OF_ORDER | {"amount": Order.total, "since": since}
    return WorkList(key, Permission.MANAGE_ORDERS, _rows(Order, condition), shown, (since,))


@cache
def work_lists(role: Role) -> list[WorkList]:
    """Those that the role can act on, the most pressing first."""
    allowed = sorted(PERMISSIONS[role])
    undecided = Credit.reason.in_([reason for reason in Reason if reason is not Reason.NO_CLAIM])
    lists = [
        WorkList(
            "problems",
            Permission.REVIEW_PAYMENTS,
            _rows(Problem, Problem.dismissed_at.is_(None), Problem.needs.in_(allowed)),
            {
                "uid": Problem.uid,
                "title": Problem.text,
                "detail": Problem.key,
                "link": Problem.path,
                "since": Problem.raised_at,
            },
            (Problem.raised_at.desc(),),
            most=20,
        ),
        WorkList(
            "claims",
            Permission.REVIEW_PAYMENTS,
            _rows(Claim, Claim.status == ClaimStatus.SUBMITTED).join(Claim.order),
            _OF_ORDER | {"link": Claim.uid, "amount": Claim.amount, "since": Claim.created_at},
            (Claim.id,),
        ),
        WorkList(
            "money",
            Permission.REVIEW_PAYMENTS,
            _rows(
                Credit,
                Credit.status == CreditStatus.WAITING,
                Credit.payment_id.is_(None),
                undecided,
            ),
            {
                "uid": Credit.uid,
                "title": Credit.transaction_id,
                "detail": Credit.reason,
                "amount": Credit.amount,
                "currency": Credit.currency,
                "since": Credit.created_at,
            },
            (Credit.created_at,),
        ),
        _orders("confirm", TO_CONFIRM),
        _todays_meals(),
        _orders("ship", TO_SEND),
        _cash_to_collect(),
        WorkList(
            "refunds",
            Permission.MANAGE_ORDERS,
            _rows(Refund, NEEDS_STAFF).join(Refund.order),
            _OF_ORDER
            | {"amount": Refund.amount, "currency": Refund.currency, "since": Refund.created_at},
            (Refund.id,),
        ),
        WorkList(
            "stock",
            Permission.MANAGE_CATALOGUE,
            _rows(Variant, Variant.archived == false(), Variant.stock.between(0, FEW_LEFT))
            .join(Variant.product)
            .where(Product.listing == Listing.PUBLISHED),
            {
                "uid": Variant.id,
                "title": Product.title,
                "detail": Variant.options,
                "amount": Variant.stock,
            },
            (Variant.stock, Variant.id),
        ),
    ]
    return [each for each in lists if each.needs in allowed]


def _todays_meals() -> WorkList:
    """A row for each kitchen's lunch or dinner, with how many of its orders are to go out."""
    rounds = (
        _rows(Kitchen, Order.meal_day == _TODAY, MEAL_TO_SEND)
        .join_from(Kitchen, Order, Order.kitchen_id == Kitchen.id)
        .group_by(Kitchen.id, Order.meal_window)
    )
    shown = {
        "uid": Kitchen.uid,
        "title": Kitchen.name,
        "detail": Order.meal_window,
        "amount": func.count(Order.id),
    }
    lunch_first = (Order.meal_window.desc(), Kitchen.id)
    return WorkList("meals", Permission.VIEW_ORDERS, rounds, shown, lunch_first, most=10)


def _cash_to_collect() -> WorkList:
    """An advance has paid part of the total."""
    paid = select(func.sum(Payment.amount)).where(
        Payment.order_id == Order.id, Payment.voided_at.is_(None)
    )
    returned = select(func.sum(Refund.amount)).where(Refund.order_id == Order.id)
    received, refunded = (func.coalesce(each.scalar_subquery(), 0) for each in (paid, returned))
    orders = _orders("collect", CASH_TO_COLLECT, since=Order.shipped_at)
    return replace(orders, shown=orders.shown | {"amount": Order.total - received + refunded})


def count_of(work: WorkList) -> ColumnElement[int]:
    some = work.rows.limit(MOST_COUNTED).subquery()
    return select(func.count()).select_from(some).scalar_subquery()


def first_items(role: Role) -> dict[str, list[Item]]:
    found: dict[str, list[Item]] = {work.key: [] for work in work_lists(role)}
    for key, *columns in run_fixed(_first_items(role)):
        found[key].append(Item(*columns))
    return found


@cache
def _first_items(role: Role) -> Select[*tuple[Any, ...]]:
    tops = (select(_top_of(work).subquery()) for work in work_lists(role))
    return select(union_all(*tops).subquery()).execution_options(**ALL_SHOPS)


def _top_of(work: WorkList) -> Select[*tuple[Any, ...]]:
    def column(name: str) -> ColumnElement[Any]:
        if name == "since" and name in work.shown:
            # SQLite would cast a moment to its year.
            return work.shown[name].label(name)  # type: ignore[no-any-return]
        return cast(work.shown.get(name, null()), _TYPES.get(name, Text)).label(name)

    columns = (literal(work.key).label("key"), *map(column, Item._fields))
    top = work.rows.with_only_columns(*columns, maintain_column_froms=True)
    return top.order_by(*work.order).limit(work.most)
