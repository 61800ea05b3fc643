"""Setting up, changing and ending a standing order."""

from collections.abc import Set
from dataclasses import dataclass

from flask_babel import gettext as _
from sqlalchemy import delete

from shop.accounts.models import User
from shop.accounts.profile import remember_address
from shop.audit import log as audit
from shop.catalog.browsing import dishes_of
from shop.catalog.kitchens import WEEKDAYS, Kitchen, MealWindow, meal_name, weekday_name
from shop.catalog.menus import Diet, suits, voucher_dishes
from shop.catalog.models import Product
from shop.core import clock
from shop.core.contact import Address
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.sales.quoting.meal_slot import OnlyForPlans
from shop.sales.renewing.meal_booking import NotBooked, Sitting
from shop.sales.renewing.meal_changes import book_what_is_due, can_be_skipped
from shop.sales.settling.withdrawal import withdraw_order
from shop.shops.formats import format_money
from shop.shops.phrases import translated
from shop.shops.places import Destination, fit, missing_part
from shop.subscriptions.standing import (
    DayState,
    MealDay,
    StandingOrder,
    bits_of,
    days_to_come,
    pattern_for,
    standing_orders_of,
)
from shop.vouchers.benefits import benefits_at
from shop.vouchers.rules import MOST_PER_ORDER
from shop.vouchers.wallet import spendable_count


@dataclass(frozen=True, slots=True)
class Wish:
    """What a customer asks for, once."""

    weekdays: frozenset[int]
    window: MealWindow
    kitchen: Kitchen
    address: Address
    phone: str
    # None is the day's meal.
    variant_id: int | None = None
    diet: Diet = Diet.ANY
    count: int = 1
    note: str = ""

    def columns(self) -> dict[str, object]:
        same = ("window", "kitchen", "address", "phone", "variant_id", "diet", "count", "note")
        return {name: getattr(self, name) for name in same} | {
            "weekday_bits": bits_of(self.weekdays)
        }

    def is_met_by(self, standing: StandingOrder) -> bool:
        return all(getattr(standing, name) == value for name, value in self.columns().items())


@transaction()
def start_standing_order(customer: User, wish: Wish, *, by: audit.Actor) -> StandingOrder:
    """The same wish twice makes one."""
    others = standing_orders_of(customer.id)
    if same := next(filter(wish.is_met_by, others), None):
        return same
    _require_possible(customer, wish, others)
    standing = StandingOrder(customer=customer, **wish.columns())
    db.session.add(standing)
    _begin(standing, "standing_order.started", by)
    return standing


@transaction()
def change_standing_order(standing: StandingOrder, wish: Wish, *, by: audit.Actor) -> None:
    """Booked meals follow it until their cutoffs. If one cannot, nothing changes."""
    if wish.is_met_by(standing):
        return
    theirs = standing_orders_of(standing.customer_id)
    _require_possible(standing.customer, wish, [each for each in theirs if each is not standing])
    moves = wish.kitchen is not standing.kitchen
    rows = [
        (row, standing.covers(row.day, row.window))
        for row in days_to_come(standing.customer_id)
        if pattern_for(theirs, row.day, row.window) is standing
    ]
    for name, value in wish.columns().items():
        setattr(standing, name, value)
    again = []
    for row, was_scheduled in rows:
        wanted = standing.covers(row.day, row.window) or not was_scheduled
        row.variant_id = None if moves else row.variant_id
        if wanted and row.live_order and not wish.kitchen.is_open(row.day, row.window):
            continue
        if wanted and _withdraw(row, by):
            again.append(row)
        elif was_scheduled or row.state is DayState.MISSED:
            _forget(row, by)
    for row in again:
        try:
            Sitting(wish.kitchen, row.day, row.window).book(standing, row)
        except NotBooked as failure:
            advice = _("Skip that meal first, or choose something else.")
            raise Refusal(f"{meal_name(row.day, row.window)}: {failure} {advice}") from None
    _begin(standing, "standing_order.changed", by)


@transaction()
def end_standing_order(standing: StandingOrder, *, by: audit.Actor) -> None:
    """Its meals are cancelled, but for those past their cutoff. Added ones stay."""
    for row in days_to_come(standing.customer_id):
        if standing.covers(row.day, row.window):
            _forget(row, by)
    _log(standing, "standing_order.ended", by)
    db.session.delete(standing)


def erase_standing_orders(customer: User) -> None:
    db.session.execute(delete(StandingOrder).where(StandingOrder.customer_id == customer.id))
    unbooked = (MealDay.customer_id == customer.id) & MealDay.order_id.is_(None)
    db.session.execute(delete(MealDay).where(unbooked))


def _begin(standing: StandingOrder, action: str, by: audit.Actor) -> None:
    customer = standing.customer
    standing.since, standing.told, standing.failing_since = clock.now(), "", None
    remember_address(customer, standing.address)
    customer.phone = customer.phone or standing.phone
    db.session.flush()
    _log(standing, action, by)
    book_what_is_due(customer)


def _withdraw(row: MealDay, by: audit.Actor) -> bool:
    order = row.live_order
    if order is None or not can_be_skipped(order):
        return False
    withdraw_order(order, _("The standing order was changed"), by=by)
    return True


def _forget(row: MealDay, by: audit.Actor) -> None:
    """A skip is remembered, whatever comes in its place."""
    if row.state is DayState.MISSED or _withdraw(row, by):
        db.session.delete(row)


def _log(standing: StandingOrder, action: str, by: audit.Actor) -> None:
    audit.record(action, standing.kitchen.name, by=by, customer=standing.customer.uid)


def _require_possible(customer: User, wish: Wish, others: list[StandingOrder]) -> None:
    """What could never be booked is refused now. Vouchers may still be on their way."""
    kitchen = wish.kitchen
    if not wish.weekdays or not wish.weekdays <= set(WEEKDAYS):
        raise Refusal(_("Choose at least one day."), field="weekdays")
    if not 1 <= wish.count <= MOST_PER_ORDER:
        message = _("Choose a quantity from 1 to %(most)d.", most=MOST_PER_ORDER)
        raise Refusal(message, field="count")
    if kitchen.archived:
        raise Refusal(
            _("%(name)s is not taking orders.", name=translated(kitchen.name)), field="kitchen"
        )
    taken = {day for each in others if each.window is wish.window for day in each.weekdays}
    if twice := wish.weekdays & taken:
        message = _("You already get this meal on %(days)s.", days=_named(twice))
        raise Refusal(message, field="weekdays")
    if closed := wish.weekdays & set(kitchen.closed_weekdays):
        message = _(
            "%(name)s is closed on %(day)s.", name=translated(kitchen.name), day=_named(closed)
        )
        raise Refusal(message, field="weekdays")
    _require_in_zone(wish)
    _require_a_dish(wish)
    if problem := plan_falls_short(customer, kitchen):
        raise problem


def _require_in_zone(wish: Wish) -> None:
    zone, to = wish.kitchen.zone, Destination.of(wish.address)
    if missing := missing_part([zone], to):
        raise Refusal(_("Fill this in, so that we can deliver."), field=missing)
    if not fit(zone, to):
        message = _(
            "%(name)s does not deliver to that address.", name=translated(wish.kitchen.name)
        )
        raise Refusal(message, field="postal_code" if zone.postcodes else "region")


def _require_a_dish(wish: Wish) -> None:
    dishes = dishes_of(wish.kitchen)
    missed = days_without_a_dish(
        wish.kitchen, dishes, wish.weekdays, wish.window, wish.variant_id, wish.diet
    )
    if missed == wish.weekdays:
        raise Refusal(_("This kitchen has no such dish for that meal."), field="dish")
    if missed:
        message = _("This kitchen has no such dish on %(days)s.", days=_named(missed))
        raise Refusal(message, field="dish")


def days_without_a_dish(
    kitchen: Kitchen,
    dishes: list[Product],
    weekdays: Set[int],
    window: MealWindow,
    variant_id: int | None,
    diet: Diet,
) -> frozenset[int]:
    """A menu that goes by dates is taken to go on as it has, for those who take the day's meal."""
    served: set[int] = set()
    for variant in voucher_dishes(dishes):
        is_wanted = variant_id in (None, variant.id) and suits(kitchen, variant, diet)
        if is_wanted and variant.product.only_window in (None, window):
            serving = kitchen.serving(variant.product_id)
            served.update(serving.weekdays or (() if serving.dates else WEEKDAYS))
            served.update(() if variant_id else (day.weekday() for day in serving.dates))
    return frozenset(weekdays) - served


def plan_falls_short(customer: User, kitchen: Kitchen) -> Refusal | None:
    """Why the vouchers that they hold could never pay for this kitchen's meals."""
    if not db.session.scalar(spendable_count(customer.id)):
        return None
    benefits = benefits_at(customer.id, kitchen)
    if not benefits.admit_to(kitchen):
        return Refusal(OnlyForPlans(kitchen).message, field="kitchen")
    if fee := benefits.fee_at(kitchen):
        message = _(
            "This kitchen charges %(amount)s for delivery, which your plan does not cover. "
            "Choose another, or order its meals one at a time.",
            amount=format_money(fee),
        )
        return Refusal(message, field="kitchen")
    return None


def _named(weekdays: frozenset[int]) -> str:
    return ", ".join(weekday_name(weekday, "EEEE") for weekday in sorted(weekdays))
