"""What an edit does to booked meals and standing orders."""

from collections import Counter
from collections.abc import Iterator

from sqlalchemy import SQLColumnExpression, func, select

from shop.catalog.browsing import dishes_of
from shop.catalog.kitchens import Kitchen
from shop.core.db import db
from shop.core.scope import every
from shop.orders.models import Order
from shop.plans.models import Plan
from shop.sales.renewing.merchant_edits.effects import Effect
from shop.sales.renewing.standing_orders import days_without_a_dish
from shop.sales.undoing.closing import meals_on_closed_days
from shop.shops.places import Destination, fit
from shop.subscriptions.models import Subscription
from shop.subscriptions.standing import StandingOrder
from shop.vouchers.models import Voucher
from shop.vouchers.wallet import is_spendable


def effects_on_meals() -> Iterator[tuple[Effect, int]]:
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
    if kitchen.zone.regions or kitchen.zone.postcodes:
        addresses = db.session.scalars(select(StandingOrder.address).where(here))
        outside = sum(not fit(kitchen.zone, Destination.of(each)) for each in addresses)
        yield effect("{} will lie outside the kitchen's zone, and not be booked."), outside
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
