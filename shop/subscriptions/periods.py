"""The time that each order or gift added to a membership or meal plan."""

from datetime import datetime, timedelta
from enum import StrEnum

from sqlalchemy import BigInteger, Dialect, ForeignKey, TypeDecorator, or_, select
from sqlalchemy.orm import Mapped, joinedload, mapped_column, relationship

from shop.core import clock
from shop.core.columns import CreatedAt, Document, Minor
from shop.core.db import db
from shop.core.scope import ShopRecord, every, first
from shop.orders.models import Order
from shop.plans.models import PlanKind, PlanSnapshot
from shop.subscriptions.models import Subscription, SubscriptionKind
from shop.subscriptions.shop_days import after, between

NO_TIME = timedelta(0)
MICROSECOND = timedelta(microseconds=1)
GIFT_TAKEN_BACK = "subscription.gift_taken_back"


class Source(StrEnum):
    ORDER = "order"
    GIVEN_PLAN = "given_plan"
    GIVEN_DAYS = "given_days"
    # A meal plan gets back the time for which it stood still.
    PAUSE = "pause"
    # Held when periods were first recorded, with no order or gift to account for it.
    UNEXPLAINED = "unexplained"


GIFTS = (Source.GIVEN_PLAN, Source.GIVEN_DAYS)


class Standing(StrEnum):
    # To come, running or used up.
    HELD = "held"
    # Its order was refunded, cancelled or undone. Paying again brings back what was unused.
    # Or it was a gift, and staff took it back.
    TAKEN_BACK = "taken_back"
    # Its subscription was ended early.
    ENDED = "ended"
    # Taken along with another order's days, before periods were recorded.
    LOST = "lost"


class Microseconds(TypeDecorator[timedelta]):
    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: timedelta | None, dialect: Dialect) -> int | None:
        return None if value is None else value // MICROSECOND

    def process_result_value(self, value: int | None, dialect: Dialect) -> timedelta | None:
        return None if value is None else value * MICROSECOND


class Period(ShopRecord):
    __tablename__ = "periods"

    customer_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    order_id: Mapped[int | None] = mapped_column(ForeignKey("orders.id"), unique=True)
    source: Mapped[Source]
    standing: Mapped[Standing] = mapped_column(default=Standing.HELD)
    # What was granted, and what all of it was worth in the plan's currency. None never ends.
    plan: Mapped[PlanSnapshot] = mapped_column(Document(PlanSnapshot))
    granted: Mapped[timedelta | None] = mapped_column(Microseconds)
    value: Mapped[Minor] = mapped_column(default=0)
    # The record that it was granted in, and the one that a change of plan has since moved it to.
    home_id: Mapped[int] = mapped_column(ForeignKey("subscriptions.id"))
    subscription_id: Mapped[int] = mapped_column(ForeignKey("subscriptions.id"), index=True)

    # At `starts_at`, `unused` was left of what was granted. That lasts for `length`, which is the
    # same unless it was converted to the plan of its record.
    unused: Mapped[timedelta] = mapped_column(Microseconds)
    length: Mapped[timedelta] = mapped_column(Microseconds)
    converted: Mapped[bool] = mapped_column(default=False)
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime | None]
    created_at: Mapped[CreatedAt]

    order: Mapped[Order | None] = relationship()
    home: Mapped[Subscription] = relationship(foreign_keys=home_id)
    subscription: Mapped[Subscription] = relationship(foreign_keys=subscription_id)

    @property
    def can_be_taken_back(self) -> bool:
        """A gift of membership with time left. What was paid for is refunded instead."""
        return (
            self.source in GIFTS
            and self.standing is Standing.HELD
            and self.plan.kind is PlanKind.MEMBERSHIP
            and (self.ends_at is None or self.ends_at > clock.now())
        )

    @property
    def days_left(self) -> int:
        """To the nearest day, in the plan that it now runs as."""
        return round(self.left_at(clock.now())[1] / timedelta(days=1))

    def left_at(self, now: datetime) -> tuple[timedelta, timedelta]:
        """What is left of `unused`, and of `length`."""
        if self.ends_at is None or now <= self.starts_at:
            return self.unused, self.length
        left = min(between(now, self.ends_at), self.length) if now < self.ends_at else NO_TIME
        if not left:
            return NO_TIME, NO_TIME
        whole = self.length // MICROSECOND
        return self.unused // MICROSECOND * (left // MICROSECOND) // whole * MICROSECOND, left

    def run_from(self, start: datetime) -> None:
        self.starts_at = start
        self.ends_at = None if self.granted is None else after(start, self.length)

    def stop(self, standing: Standing, now: datetime) -> None:
        """It keeps what was left of it, which no longer runs."""
        if self.standing is Standing.HELD:
            self.unused, self.length = self.left_at(now)
        self.starts_at, self.ends_at = min(self.starts_at, now), min(self.ends_at or now, now)
        self.standing = standing


def add_period(
    subscription: Subscription,
    source: Source,
    plan: PlanSnapshot,
    length: timedelta | None,
    *,
    start: datetime,
    value: int = 0,
    order: Order | None = None,
) -> Period:
    period = Period(
        customer_id=subscription.customer_id,
        order=order,
        source=source,
        plan=plan,
        granted=length,
        value=value,
        home=subscription,
        subscription=subscription,
        unused=length or NO_TIME,
        length=length or NO_TIME,
    )
    period.run_from(start)
    db.session.add(period)
    db.session.flush()
    return period


def period_of(order: Order) -> Period | None:
    return first(Period, Period.order_id == order.id)


def periods_of(customer_id: int) -> list[Period]:
    theirs = select(Period).where(Period.customer_id == customer_id)
    in_order = theirs.order_by(Period.starts_at, Period.id).options(joinedload(Period.order))
    return list(db.session.scalars(in_order))


def membership_periods(customer_id: int, *, ending_after: datetime) -> list[Period]:
    """Those that are held, oldest first."""
    return every(
        Period,
        Period.customer_id == customer_id,
        Period.standing == Standing.HELD,
        or_(Period.ends_at.is_(None), Period.ends_at > ending_after),
        Period.subscription.has(Subscription.kind == SubscriptionKind.MEMBERSHIP),
    )


def end_periods(subscription: Subscription, now: datetime) -> None:
    """A membership takes along those that run on beneath a plan for life."""
    if subscription.kind is SubscriptionKind.MEMBERSHIP:
        for period in membership_periods(subscription.customer_id or 0, ending_after=now):
            period.stop(Standing.ENDED, now)
        return
    # A meal plan's keep their dates, since reinstating it adds the stop to its end.
    its_own = Period.subscription_id == subscription.id
    for period in every(Period, its_own, Period.standing == Standing.HELD):
        period.standing = Standing.ENDED
