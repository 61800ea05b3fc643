"""Reading a customer's vouchers. Expiry follows the date, whether or not the job has run."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Select, SQLColumnExpression, case, func, literal, or_, select

from shop.catalog.kitchens import MealWindow
from shop.core import clock
from shop.core.db import db
from shop.subscriptions.models import RUNNING, Subscription
from shop.vouchers.models import UNSPENT, Voucher, VoucherStatus, lapse_line
from shop.vouchers.rules import EXPIRY_WARNING_DAYS


def is_lapsed() -> ColumnElement[bool]:
    return Voucher.status.in_(UNSPENT) & ~Voucher.paused & (Voucher.expires_at < lapse_line())


def is_spendable(
    customer_id: int | SQLColumnExpression[int | None] | None, window: MealWindow | None = None
) -> ColumnElement[bool]:
    usable = (
        (Voucher.customer_id == customer_id)
        & Voucher.status.in_(UNSPENT)
        & ~Voucher.paused
        & (Voucher.expires_at >= lapse_line())
    )
    if window is None:
        return usable
    return usable & or_(Voucher.meal_window.is_(None), Voucher.meal_window == window)


def spendable_count(customer_id: int | None, window: MealWindow | None = None) -> Select[int]:
    return select(func.count(Voucher.id)).where(is_spendable(customer_id, window))


def _status_now() -> ColumnElement[VoucherStatus]:
    expired = literal(VoucherStatus.EXPIRED, Voucher.status.type)
    return case((is_lapsed(), expired), else_=Voucher.status)


def vouchers_of(customer_id: int, status: VoucherStatus | None = None) -> Select[Voucher]:
    """Those that can be spent come first. Restored vouchers count as available."""
    query = select(Voucher).where(Voucher.customer_id == customer_id)
    if status:
        query = query.where(
            _status_now().in_(UNSPENT if status is VoucherStatus.AVAILABLE else [status])
        )
    return query.order_by(_status_now().not_in(UNSPENT), Voucher.expires_at, Voucher.id)


@dataclass(frozen=True)
class WalletSummary:
    by_status: Counter[VoucherStatus]
    spendable: int
    soonest_expiry: datetime | None
    expiring_soonest: int

    @property
    def total(self) -> int:
        return self.by_status.total()

    @property
    def expires_soon(self) -> bool:
        soonest = self.soonest_expiry
        return soonest is not None and clock.days_until(soonest) <= EXPIRY_WARNING_DAYS

    def count(self, status: VoucherStatus) -> int:
        """As many as the list shows under that filter."""
        counted = UNSPENT if status is VoucherStatus.AVAILABLE else [status]
        return sum(self.by_status[each] for each in counted)


def wallet_summary(customer_id: int) -> WalletSummary:
    grouping = (Voucher.status, Voucher.paused, Voucher.expires_at)
    groups = select(*grouping, func.count()).where(Voucher.customer_id == customer_id)
    by_status: Counter[VoucherStatus] = Counter()
    by_expiry: Counter[datetime] = Counter()
    for status, paused, expires_at, count in db.session.execute(groups.group_by(*grouping)):
        alike = Voucher(status=status, paused=paused, expires_at=expires_at)
        by_status[alike.status_now] += count
        if alike.status_now in UNSPENT and not paused:
            by_expiry[expires_at] += count
    soonest = min(by_expiry, default=None)
    return WalletSummary(
        by_status, by_expiry.total(), soonest, by_expiry[soonest] if soonest else 0
    )


@dataclass(frozen=True)
class Usage:
    """One subscription's vouchers: redeemed or given away, and still unspent."""

    used: int = 0
    remaining: int = 0


def _usage() -> tuple[ColumnElement[int], ColumnElement[int]]:
    used = Voucher.given | (Voucher.status == VoucherStatus.REDEEMED)
    remaining = ~Voucher.given & _status_now().in_(UNSPENT)
    return func.count().filter(used), func.count().filter(remaining)


def meal_plans_of(customer_id: int, most: int) -> list[tuple[Subscription, Usage]]:
    """Running plans first, then the latest."""
    plans = (
        select(Subscription, *_usage())
        .join(Voucher, Voucher.subscription_id == Subscription.id)
        .where(Subscription.customer_id == customer_id)
        .group_by(Subscription.id)
        .order_by(Subscription.status.not_in(RUNNING), Subscription.id.desc())
    )
    return [(row[0], Usage(row[1], row[2])) for row in db.session.execute(plans.limit(most))]


def usage_of(subscription_ids: Collection[int]) -> dict[int, Usage]:
    counted = (
        select(Voucher.subscription_id, *_usage())
        .where(Voucher.subscription_id.in_(subscription_ids))
        .group_by(Voucher.subscription_id)
    )
    found = {row[0]: Usage(row[1], row[2]) for row in db.session.execute(counted)}
    return {each: found.get(each, Usage()) for each in subscription_ids}


@dataclass(slots=True)
class Purse:
    """Spendable vouchers by the meal that they are for, to work out how far they will go."""

    left: Counter[MealWindow | None]
    paused: bool = False

    def has(self, window: MealWindow, count: int) -> bool:
        return self.left[window] + self.left[None] >= count

    def spend(self, window: MealWindow, count: int) -> None:
        tied = min(count, self.left[window])
        self.left.subtract({window: tied, None: count - tied})


def purses_of(customer_ids: Collection[int] | Select[int]) -> dict[int, Purse]:
    grouping = (Voucher.customer_id, Voucher.meal_window, Voucher.paused)
    unspent = select(*grouping, func.count()).where(
        Voucher.customer_id.in_(customer_ids), Voucher.status.in_(UNSPENT), ~is_lapsed()
    )
    purses: dict[int, Purse] = {}
    for customer_id, window, paused, count in db.session.execute(unspent.group_by(*grouping)):
        purse = purses.setdefault(customer_id, Purse(Counter()))
        purse.paused |= paused
        purse.left[window] += 0 if paused else count
    return purses
