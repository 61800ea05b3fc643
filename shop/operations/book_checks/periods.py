"""Periods against the orders and gifts behind them, and end dates against the periods."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from sqlalchemy import BigInteger, ColumnElement, case, exists, func, or_, select, type_coerce
from sqlalchemy.orm import aliased

from shop.audit.log import Event
from shop.operations.book_checks.dialects import days_between, number_in, text_in
from shop.operations.book_checks.statements import (
    CLOCK_CHANGE_DAYS,
    NOW,
    PAID,
    STANDS,
    Check,
    count,
    orders_where,
    subscriptions_where,
)
from shop.orders.models import LineKind, Order, OrderLine, Origin
from shop.orders.status import OPEN
from shop.plans.models import FREE_PLAN_KEY
from shop.subscriptions.models import RUNNING, Subscription, SubscriptionKind
from shop.subscriptions.periods import GIFT_TAKEN_BACK, GIFTS, MICROSECOND, Period, Source, Standing

_HELD = Period.standing == Standing.HELD
_UNFINISHED = or_(Period.ends_at.is_(None), Period.ends_at > NOW)
_RUNNING = Subscription.status.in_(RUNNING)
_LONGEST_SUPPLY_TERM = 360


def checks() -> Iterator[Check]:
    yield from _of_orders()
    yield from _of_gifts()
    yield from _of_end_dates()
    yield from _of_days_left()
    yield from _of_supplies()


def _in_days(length: Any) -> ColumnElement[Any]:
    return type_coerce(length, BigInteger) / float(timedelta(days=1) // MICROSECOND)


def _of_orders() -> Iterator[Check]:
    its_own = Period.order_id == Order.id
    given = exists().where(its_own, Period.standing != Standing.TAKEN_BACK)
    yield (
        "Order {} is paid, but the days of its plan are missing.",
        orders_where(
            Order.subscription_id.is_not(None), Order.plan_id.is_not(None), STANDS, ~given
        ),
    )
    its_order = select(Order.number, Order.uid.label("order_uid")).join_from(Period, Order)
    yield (
        "Order {} is no longer paid for, but its plan was not taken back.",
        its_order.where(_HELD, ~STANDS),
    )
    sold = func.coalesce(number_in(Order.plan, "days"), -1)
    yield (
        "The days given for order {} are not those that it bought.",
        its_order.where(
            (func.abs(func.coalesce(_in_days(Period.granted), -1) - sold) > CLOCK_CHANGE_DAYS)
            | (Period.customer_id != Order.customer_id)
        ),
    )


def _of_gifts() -> Iterator[Check]:
    on_record = Period.id.in_(
        select(number_in(Event.details, "gift")).where(Event.action == GIFT_TAKEN_BACK)
    )
    gone = Period.standing == Standing.TAKEN_BACK

    def having_a_gift(condition: ColumnElement[bool]) -> ColumnElement[bool]:
        gifts = select(Period.subscription_id).where(Period.source.in_(GIFTS), condition)
        return Subscription.id.in_(gifts)

    yield (
        "{} lost a gift of {} that nobody took back.",
        subscriptions_where(having_a_gift(gone & ~on_record)),
    )
    yield (
        "{} still has a gift of {} that was taken back.",
        subscriptions_where(having_a_gift(~gone & on_record)),
    )


def _of_end_dates() -> Iterator[Check]:
    its_own = (Period.subscription_id == Subscription.id) & _HELD
    timed = _RUNNING & (Subscription.kind != SubscriptionKind.SUPPLY)
    free = text_in(Subscription.plan, "key") == FREE_PLAN_KEY
    yield (
        "{} has {}, but no paid order or gift is behind it.",
        subscriptions_where(timed, ~exists().where(its_own), ~free),
    )
    for_life = exists().where(its_own, Period.ends_at.is_(None))
    last = select(func.max(Period.ends_at)).where(its_own).scalar_subquery()
    yield (
        "{} has {} until another day than their orders and gifts add up to.",
        subscriptions_where(
            timed,
            exists().where(its_own),
            Subscription.ends_at.is_distinct_from(case((~for_life, last))),
        ),
    )


def _of_days_left() -> Iterator[Check]:
    def having(*conditions: ColumnElement[bool]) -> ColumnElement[bool]:
        its_own = Period.subscription_id == Subscription.id
        return exists().where(its_own, _UNFINISHED, *conditions)

    other = aliased(Period)
    theirs = (other.customer_id == Period.customer_id) & (other.standing == Standing.HELD)
    follows_another = exists().where(theirs, other.ends_at == Period.starts_at)
    renews_a_meal_plan = (
        exists()
        .where(other.subscription_id == Subscription.follows_id, other.ends_at == Period.starts_at)
        .correlate(Subscription, Period)
    )
    too_long = or_(
        Period.ends_at.is_(None) != Period.granted.is_(None),
        days_between(Period.starts_at, Period.ends_at)
        > _in_days(Period.length) + CLOCK_CHANGE_DAYS,
        ~Period.converted & (Period.length > Period.unused),
        Period.unused > Period.granted,
        (Period.starts_at > NOW) & ~follows_another & ~renews_a_meal_plan,
    )
    unexplained = or_(
        Period.source == Source.UNEXPLAINED,
        (Period.source == Source.ORDER) & Period.order_id.is_(None),
    )
    yield (
        "{} has days of {} that no order or gift accounts for.",
        subscriptions_where(having(_HELD, too_long | unexplained)),
    )
    beneath_lifetime = exists().where(theirs, other.ends_at.is_(None), other.id != Period.id)
    gift = other.source.in_(GIFTS) & (other.standing != Standing.TAKEN_BACK)
    made_good = exists().where(other.customer_id == Period.customer_id, gift, other.id > Period.id)
    lost = or_(
        _HELD & ~_RUNNING & ~beneath_lifetime, (Period.standing == Standing.LOST) & ~made_good
    )
    yield (
        "{} lost days of {} that were still theirs. Grant or extend a plan to make up for them.",
        subscriptions_where(having(lost)),
    )


def _of_supplies() -> Iterator[Check]:
    supply = _RUNNING & (Subscription.kind == SubscriptionKind.SUPPLY)
    its_own = Order.subscription_id == Subscription.id
    # An edit that raises a paid order's price reopens it, and its supply runs on meanwhile.
    edited = exists().where(Event.order_id == Order.id, Event.action == "order.changed")
    awaits_difference = Order.status.in_(OPEN) & edited
    # Goods that cost nothing outlast a refund of all the rest.
    is_free = PAID & exists().where(
        OrderLine.order_id == Order.id, OrderLine.kind == LineKind.SUPPLY, OrderLine.total == 0
    )
    stands = STANDS | (Order.revoked_at.is_(None) & (awaits_difference | is_free))
    started = exists().where(its_own, Order.origin != Origin.RENEWAL, stands)
    yield "{} has {}, but no paid order started it.", subscriptions_where(supply, ~started)
    # Skipping is the customer's choice, so the date can only be held to a limit.
    ahead = days_between(NOW, Subscription.ends_at) / _LONGEST_SUPPLY_TERM - 1
    skips = count(
        Event,
        Event.action == "subscription.skipped",
        text_in(Event.details, "subscription") == Subscription.uid,
    )
    yield (
        "{} has {} with a next delivery later than its orders and skips allow.",
        subscriptions_where(supply, case((ahead > 1, ahead > count(Order, its_own) + skips))),
    )
