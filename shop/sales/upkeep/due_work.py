"""What time makes due in one shop: expiry, reminders and renewals.

Each batch is chosen and finished under the shop's lock, so runs can repeat and overlap, and sales
go on between batches. Nothing depends on when the last run was. A row that fails is passed over,
and its error is raised once the others are done.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Select, select
from sqlalchemy.orm import joinedload

from shop.core import clock
from shop.core.db import db
from shop.core.turns import HasTime, turn
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.gateways.attempts import MAY_BE_PAID
from shop.payments.gateways.mandates import mandate_of
from shop.payments.providers import is_resold
from shop.plans.offers import free_plan
from shop.sales.renewing.reminders import (
    is_renewed,
    is_running_out,
    remind_of_meal_plan,
    what_is_on_offer,
)
from shop.sales.renewing.saved_cards import renew_by_card
from shop.sales.renewing.stuck_supplies import report_stuck_supplies
from shop.sales.renewing.supplies import renew_supply
from shop.sales.undoing.cancel import expire_order
from shop.subscriptions.memberships import close, drop_to_free, follow_periods, lapse_boundary
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus
from shop.subscriptions.notices import log_subscription, mail_subscriber
from shop.vouchers import ledger
from shop.vouchers.models import Voucher
from shop.vouchers.wallet import is_lapsed

BATCH = 100
_VOUCHER_BATCH = 2000
# More than this is not a matter of single rows, and the run gives up.
_MOST_FAULTS = 50

Row = TypeVar("Row", Order, Subscription)


@dataclass(frozen=True)
class Expired:
    subscriptions: int
    vouchers: int
    orders: int


def expire_due() -> Expired:
    unpaid = Order.status.in_([OrderStatus.AWAITING_PAYMENT, OrderStatus.REJECTED])
    overdue = select(Order).where(unpaid, Order.due_at <= clock.now(), ~MAY_BE_PAID)
    memberships = _active(SubscriptionKind.MEMBERSHIP, Subscription.ends_at <= lapse_boundary())
    memberships = memberships.where(
        Subscription.kept_until.is_(None) | (Subscription.kept_until <= clock.now())
    )
    meal_plans = _active(SubscriptionKind.MEAL, Subscription.ends_at <= clock.now())
    waiting = _active(SubscriptionKind.MEMBERSHIP, Subscription.plan_changes_at <= clock.now())
    with _raising_at_the_end() as faults:
        _in_batches(waiting, _each(_start_next_plan), faults)
        return Expired(
            orders=_in_batches(overdue, _each(expire_order), faults),
            subscriptions=sum(
                _in_batches(due, _expire, faults) for due in (memberships, meal_plans)
            ),
            vouchers=_expire_vouchers(),
        )


def send_reminders() -> int:
    due = _active(SubscriptionKind.MEMBERSHIP, Subscription.notice_at <= clock.now())
    with _raising_at_the_end() as faults:
        members = _in_batches(due, _each(_remind), faults)
        running_out = _active(SubscriptionKind.MEAL, is_running_out())
        return members + _in_batches(running_out, _each(remind_of_meal_plan), faults)


def make_renewals() -> int:
    due = _active(SubscriptionKind.SUPPLY, Subscription.notice_at <= clock.now())
    with _raising_at_the_end() as faults:
        made = _in_batches(due, _each(renew_supply), faults)
        report_stuck_supplies()
        return made


def _active(kind: SubscriptionKind, due: ColumnElement[bool]) -> Select[Subscription]:
    active = (Subscription.kind == kind) & (Subscription.status == SubscriptionStatus.ACTIVE)
    return select(Subscription).where(active, due).options(joinedload(Subscription.customer))


@contextmanager
def _raising_at_the_end() -> Iterator[list[Exception]]:
    faults: list[Exception] = []
    yield faults
    if faults:
        raise faults[0]


def _in_batches(
    due: Select[Row], work: Callable[[list[Row], HasTime], int], faults: list[Exception]
) -> int:
    """`work` takes rows out of `due`, and says how many. An idle run never takes the lock."""
    done, size, model = 0, BATCH, due.column_descriptions[0]["entity"]
    while db.session.scalars(due.limit(1)).first():
        ids: list[int] = []
        try:
            with turn() as has_time:
                batch = list(db.session.scalars(due.limit(size)))
                ids = [row.id for row in batch]
                count = work(batch, has_time)
        except Exception as error:
            if not ids:
                raise
            # Halve the batch until the row at fault stands alone.
            size = len(ids) // 2 or BATCH
            if len(ids) == 1:
                faults.append(error)
                due = due.where(model.id != ids[0])
            if len(faults) >= _MOST_FAULTS:
                raise
        else:
            done += count
    return done


def _each(work: Callable[[Row], None]) -> Callable[[list[Row], HasTime], int]:
    def over(batch: list[Row], has_time: HasTime) -> int:
        for count, row in enumerate(batch, 1):
            work(row)
            if not has_time():
                return count
        return len(batch)

    return over


def _expire(batch: list[Subscription], _has_time: HasTime) -> int:
    among = Subscription.id.in_(subscription.id for subscription in batch)
    renewed = set(db.session.scalars(select(Subscription.id).where(among, is_renewed())))
    offers: dict[int | None, dict[str, Any]] = {}
    for subscription in batch:
        close(subscription, at=clock.now())
        log_subscription(subscription, "subscription.expired")
        if subscription.plan_id not in offers:
            offers[subscription.plan_id] = what_is_on_offer(subscription)
        if subscription.id not in renewed:
            mail_subscriber(subscription, "subscription_expired", **offers[subscription.plan_id])
    db.session.flush()
    members = [s.customer_id for s in batch if s.kind is SubscriptionKind.MEMBERSHIP]
    if members:
        free = free_plan()
        for customer_id in filter(None, members):
            drop_to_free(customer_id, free)
    return len(batch)


def _start_next_plan(membership: Subscription) -> None:
    membership.plan_changes_at = None
    if membership.customer_id and follow_periods(membership.customer_id):
        log_subscription(membership, "subscription.started")


def _remind(membership: Subscription) -> None:
    membership.notice_at = None
    if not membership.ends_at or membership.ends_at <= clock.now():
        return
    mandate = mandate_of(membership)
    if not (mandate and (is_resold(mandate.provider) or renew_by_card(membership))):
        facts = {"ends_at": membership.ends_at.isoformat(), **what_is_on_offer(membership)}
        mail_subscriber(membership, "subscription_expiring", **facts)


def _expire_vouchers() -> int:
    done = 0
    while db.session.scalar(select(Voucher.id).where(is_lapsed()).limit(1)):
        with turn():
            done += ledger.expire_lapsed(_VOUCHER_BATCH)
    return done
