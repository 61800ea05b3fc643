"""Everyone who has an account or has ordered. A guest is known by their latest order."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from heapq import merge
from itertools import islice

from sqlalchemy import ColumnElement, false, select
from sqlalchemy.orm import aliased

from shop.accounts.models import User
from shop.accounts.roles import Role
from shop.accounts.searching import person_matches
from shop.core.db import db
from shop.core.paging import Page
from shop.orders.models import Order
from shop.plans.models import FREE_PLAN_KEY, Plan
from shop.subscriptions.models import RUNNING, Subscription

_PAID_PLAN = Subscription.status.in_(RUNNING) & Subscription.plan_id.in_(
    select(Plan.id).where(Plan.key != FREE_PLAN_KEY)
)
HAS_A_PLAN = User.id.in_(select(Subscription.customer_id).where(_PAID_PLAN))


@dataclass(frozen=True, slots=True)
class Customer:
    # Of the account, or of the guest's latest order.
    uid: str
    name: str
    email: str | None
    phone: str
    since: datetime
    # None for a guest.
    role: Role | None = None


def customers(
    search: str, page: int, size: int, *, only: ColumnElement[bool] | None = None
) -> Page[Customer]:
    """The newest first. `only` is about accounts, so no guest meets it."""
    page = max(page, 1)
    accounts = select(User.uid, User.name, User.email, User.phone, User.created_at, User.role)
    guests = select(Order.uid, Order.name, Order.email, Order.phone, Order.created_at)
    guests = guests.where(_is_a_guests_latest())
    if only is not None:
        accounts, guests = accounts.where(only), guests.where(false())
    if search:
        accounts = accounts.where(person_matches(User.search_text, search))
        guests = guests.where(person_matches(Order.search_text, search))
    lists = [
        [Customer(*row) for row in db.session.execute(query.limit(page * size + 1))]
        for query in (accounts.order_by(User.id.desc()), guests.order_by(Order.id.desc()))
    ]
    both = merge(*lists, key=lambda customer: customer.since, reverse=True)
    rows = list(islice(both, (page - 1) * size, page * size + 1))
    return Page(rows[:size], page, has_next=len(rows) > size)


def plans_held(people: Iterable[Customer]) -> dict[str, set[str]]:
    """The names of their memberships and meal plans, by the account's uid."""
    theirs = select(User.uid, Subscription.plan).join_from(
        User, Subscription, User.id == Subscription.customer_id
    )
    held = theirs.where(User.uid.in_([each.uid for each in people]), _PAID_PLAN)
    names: dict[str, set[str]] = {}
    for uid, plan in db.session.execute(held):
        names.setdefault(uid, set()).add(plan.name if plan else "")
    return names


def _is_a_guests_latest() -> ColumnElement[bool]:
    """Guests are one person by their email, or by their phone where they gave none."""
    later = aliased(Order)
    others = select(later.id).where(later.shop_id == Order.shop_id, later.customer_id.is_(None))
    by_email = others.where(later.email == Order.email, later.id > Order.id)
    by_phone = others.where(
        later.phone == Order.phone, later.email.is_not(None) | (later.id > Order.id)
    )
    by_itself = Order.email.is_not(None) | ((Order.phone != "") & ~by_phone.exists())
    return Order.customer_id.is_(None) & ~by_email.exists() & by_itself
