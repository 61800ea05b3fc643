"""What a merchant's edit does to those who have subscribed. It is found by making the edit.

Each probe counts the live subscriptions that something is true of. Whatever is true of more of
them after the edit than before is said first, whichever page the edit came from.
"""

import hashlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy import SQLColumnExpression, func, select

from shop.catalog.browsing import dishes_of
from shop.catalog.kitchens import Kitchen
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.plans.models import FREE_PLAN_KEY, Plan
from shop.sales.renewing.standing_orders import days_without_a_dish
from shop.sales.undoing.closing import meals_on_closed_days
from shop.subscriptions.models import RUNNING, Subscription
from shop.subscriptions.standing import StandingOrder
from shop.vouchers.models import Voucher
from shop.vouchers.wallet import is_spendable


@dataclass(frozen=True, slots=True)
class Effect:
    # With braces for the count and its noun.
    sentence: str
    noun: str
    refused: bool = False
    # Tells apart two states that read the same, such as one price and another.
    state: object = None

    def on(self, count: int) -> str:
        plural = f"{self.noun[:-1]}ies" if self.noun.endswith("y") else f"{self.noun}s"
        return self.sentence.replace("{}", f"{count} {self.noun if count == 1 else plural}", 1)


class TouchesSubscribers(Refusal):
    """Sending `key` back with the same edit lets it through."""

    def __init__(self, effects: str) -> None:
        super().__init__(f"Not saved yet. {effects} Save again to go ahead.")
        self.key = hashlib.sha256(effects.encode()).hexdigest()[:12]


@contextmanager
def minding_subscribers(warned: str) -> Iterator[None]:
    """A transaction for an edit. `warned` is the key of the warning that staff have seen."""
    with transaction():
        before = _effects()
        yield
        db.session.flush()
        added = _effects() - before
        if refused := [effect.on(count) for effect, count in added.items() if effect.refused]:
            raise Refusal(" ".join(refused))
        warning = TouchesSubscribers(" ".join(effect.on(n) for effect, n in added.items()))
        if added and warning.key != warned:
            raise warning


def _effects() -> Counter[Effect]:
    found: Counter[Effect] = Counter()
    for probe in (_of_plans, _of_kitchens):
        for effect, count in probe():
            found[effect] += count
    return found


def _of_plans() -> Iterator[tuple[Effect, int]]:
    holders = (
        select(Plan.id, func.count(Subscription.id))
        .join_from(Plan, Subscription)
        .where(Plan.archived, Plan.key != FREE_PLAN_KEY, Subscription.status.in_(RUNNING))
        .where(Subscription.ends_at > clock.now())
        .group_by(Plan.id)
    )
    for plan_id, count in db.session.execute(holders):
        sentence = "{} will run to the end, and can then not be renewed."
        yield Effect(sentence, "subscription", state=plan_id), count


def _of_kitchens() -> Iterator[tuple[Effect, int]]:
    for kitchen in every(Kitchen):
        if kitchen.closed_weekdays:
            booked = select(func.count(Order.id)).where(meals_on_closed_days(kitchen))
            sentence = "{} will be cancelled, with vouchers returned and refunds owed."
            yield Effect(sentence, "booked meal"), db.session.scalars(booked).one()
        yield from _of_standing_orders(kitchen)


def _of_standing_orders(kitchen: Kitchen) -> Iterator[tuple[Effect, int]]:
    def effect(sentence: str, state: object = None) -> Effect:
        return Effect(sentence, "standing order", state=(kitchen.id, state))

    alike = (
        StandingOrder.window,
        StandingOrder.weekday_bits,
        StandingOrder.variant_id,
        StandingOrder.diet,
    )
    here = StandingOrder.kitchen_id == kitchen.id
    groups = db.session.execute(select(*alike, func.count()).where(here).group_by(*alike)).all()
    if not groups:
        return
    dishes, total = dishes_of(kitchen), sum(group[-1] for group in groups)
    for window, bits, variant_id, diet, count in groups:
        weekdays = set(StandingOrder(weekday_bits=bits).weekdays)
        if closed := weekdays & set(kitchen.closed_weekdays):
            yield effect("{} will miss a day on which the kitchen is closed.", len(closed)), count
        if missed := days_without_a_dish(kitchen, dishes, weekdays, window, variant_id, diet):
            yield effect("{} will have no dish on some or all days.", len(missed)), count
    if kitchen.archived:
        yield effect("{} will no longer be booked."), total
    if kitchen.delivery_fee:
        sentence = "{} will not be booked, because vouchers do not cover the delivery fee."
        yield effect(sentence), total - _with_a_plan(kitchen, Plan.free_delivery)
    if kitchen.plan_ids:
        sentence = "{} will not be booked, because their customers hold other plans."
        yield effect(sentence), total - _with_a_plan(kitchen, Plan.id.in_(kitchen.plan_ids))
    if kitchen.capacity is not None:
        busiest = Counter[tuple[object, int]]()
        for standing in every(StandingOrder, here):
            busiest.update({(standing.window, day): standing.count for day in standing.weekdays})
        over = max(busiest.values()) - kitchen.capacity
        yield (
            Effect("On its busiest day, {} of standing orders will not fit.", "meal"),
            max(0, over),
        )


def _with_a_plan(kitchen: Kitchen, fitting: SQLColumnExpression[bool]) -> int:
    held = (
        select(Voucher.id)
        .join_from(Voucher, Subscription)
        .join(Plan, Plan.id == Subscription.plan_id)
        .where(is_spendable(StandingOrder.customer_id), fitting)
    )
    here = select(func.count(StandingOrder.id)).where(StandingOrder.kitchen_id == kitchen.id)
    return db.session.scalars(here.where(held.exists())).one()
