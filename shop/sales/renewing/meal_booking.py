"""Turning one day of a standing order into an ordinary order, which vouchers pay for in whole."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import StrEnum
from functools import cached_property

from flask_babel import force_locale
from flask_babel import gettext as _

from shop.attention.problems import report_problem
from shop.audit import log as audit
from shop.carts.selection import Selection
from shop.catalog.browsing import dishes_of
from shop.catalog.kitchens import Kitchen, MealWindow, meal_name
from shop.catalog.menus import meals_of_the_day, voucher_dishes
from shop.catalog.models import Product, Variant
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.orders.models import Origin
from shop.sales.placing.place import place
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.kitchen_room import KitchenFull, room_at
from shop.sales.quoting.obstacles import missing_of_address, obstacles
from shop.sales.quoting.preview import preview
from shop.shops.current import current_shop
from shop.shops.formats import format_money
from shop.shops.phrases import translated
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus
from shop.subscriptions.notices import mail_subscriber
from shop.subscriptions.standing import DayState, MealDay, StandingOrder, meal_day

RETRY_AFTER = timedelta(minutes=15)
# New vouchers and a reopened kitchen ask for a try themselves, so these can wait.
_RARELY = timedelta(hours=4)
_LAST_TRY = timedelta(minutes=3)
# Meals must not start again, unasked, when somebody buys a plan months later.
ENDS_UNPAID_AFTER = timedelta(days=14)


class Cause(StrEnum):
    """A customer hears of one that lasts once. They hear of the others for each meal."""

    VOUCHERS = "vouchers"
    CHARGE = "charge"
    KITCHEN = "kitchen"
    DISH = "dish"
    LATE = "late"
    THAT_DAY = "that_day"
    # They know already: they paused the plan, or were told of the holiday.
    KNOWN = "known"


class NotBooked(Refusal):
    """Raised before anything is written."""

    def __init__(self, message: str, cause: Cause) -> None:
        super().__init__(message)
        self.cause = cause


class NotCovered(NotBooked):
    def __init__(self, amount: int) -> None:
        message = _(
            "This meal has a charge of %(amount)s, which vouchers do not cover.",
            amount=format_money(amount),
        )
        super().__init__(message, Cause.CHARGE)


class NoVouchers(NotBooked):
    def __init__(self) -> None:
        super().__init__(_("You do not have enough vouchers for this meal."), Cause.VOUCHERS)


class ListClosed(NotBooked):
    def __init__(self) -> None:
        super().__init__(_("It was not booked before the kitchen closed its list."), Cause.LATE)


def language_of(standing: StandingOrder) -> str:
    return standing.customer.language or current_shop().language


def dish_for(
    standing: StandingOrder,
    dishes: Iterable[Product],
    day: date,
    window: MealWindow,
    swapped_for: int | None = None,
) -> Variant:
    """A dish that was named is never replaced unasked."""
    kitchen, named = standing.kitchen, swapped_for or standing.variant_id
    if kitchen.archived:
        raise NotBooked(
            _("%(name)s is not taking orders.", name=translated(kitchen.name)), Cause.KITCHEN
        )
    if closed := kitchen.why_closed(day, window):
        closure = kitchen.closure_on(day, window)
        was_told = closure and standing.since < closure.announced_at
        raise NotBooked(closed, Cause.KNOWN if was_told else Cause.THAT_DAY)
    if not named:
        on_offer = meals_of_the_day(kitchen, dishes, day, window, standing.diet, standing.count)
        if not on_offer:
            raise NotBooked(_("Nothing on that day's menu fits your order."), Cause.THAT_DAY)
        return on_offer[0]
    if named not in {variant.id for variant in voucher_dishes(dishes)}:
        raise NotBooked(_("Your dish is no longer on the menu. Choose another."), Cause.DISH)
    for variant in meals_of_the_day(kitchen, dishes, day, window, count=standing.count):
        if variant.id == named:
            return variant
    raise NotBooked(_("Your dish is not available that day. Choose another."), Cause.THAT_DAY)


@dataclass
class Sitting:
    """One kitchen's lunch or dinner. It remembers what it read, so it lasts one transaction."""

    kitchen: Kitchen
    day: date
    window: MealWindow
    _taken: int = field(default=0, init=False)

    @cached_property
    def _dishes(self) -> list[Product]:
        return dishes_of(self.kitchen)

    @cached_property
    def _room(self) -> int | None:
        return room_at(self.kitchen, self.day, self.window, for_standing=True)

    def book(self, standing: StandingOrder, row: MealDay) -> None:
        if not self.kitchen.is_open(self.day, self.window) and self._is_cooked():
            raise ListClosed
        selection, agreed = self._checked(standing, row)
        row.order = place(selection, _buyer(standing), origin=Origin.STANDING, agreed=agreed)
        row.state, row.problem, row.retry_at = DayState.BOOKED, "", None
        db.session.add(row)
        standing.told, standing.failing_since = "", None
        self._taken += standing.count

    def book_or_tell(self, standing: StandingOrder) -> bool:
        row = meal_day(standing.customer_id, self.day, self.window)
        with force_locale(language_of(standing)):
            try:
                self.book(standing, row)
            except NotBooked as failure:
                note_miss(standing, row, failure)
        return row.state is DayState.BOOKED

    def why_missed(self, standing: StandingOrder, row: MealDay) -> str:
        """For staff. It was noted in the customer's language, so it may be worked out afresh."""
        if language_of(standing) == "en":
            return row.problem
        is_open = self.kitchen.is_open(self.day, self.window)
        try:
            self._checked(standing, row)
        except NotBooked as failure:
            # Past the cutoff, the kitchen's only objection is the time.
            if is_open or failure.cause is not Cause.KITCHEN or not self._is_cooked():
                return failure.message
        return "It will be tried again shortly." if is_open else ListClosed().message

    def _checked(self, standing: StandingOrder, row: MealDay) -> tuple[Selection, str]:
        """What to order, and the fingerprint of its price."""
        dish = dish_for(standing, self._dishes, self.day, self.window, row.variant_id)
        selection = Selection(
            meal_day=self.day,
            meal_window=self.window,
            vouchers=standing.count,
            place_kept=standing.covers(self.day, self.window),
        ).plus(dish.product_id, dish.id, standing.count)
        agreed = _free_of_charge(selection, _buyer(standing))
        if self._room is not None and standing.count > (left := self._room - self._taken):
            raise NotBooked(KitchenFull(self.kitchen, left).message, Cause.THAT_DAY)
        return selection, agreed

    def _is_cooked(self) -> bool:
        return not self.kitchen.archived and self.kitchen.cooks(self.day, self.window)


def note_miss(standing: StandingOrder, row: MealDay, failure: NotBooked) -> None:
    """Tells the customer at the first try, while there is time to do something about it."""
    now, cause, is_first_try = clock.now(), failure.cause, row.state is not DayState.MISSED
    row.state, row.problem = DayState.MISSED, failure.message
    row.retry_at = now + (_RARELY if cause in (Cause.VOUCHERS, Cause.KNOWN) else RETRY_AFTER)
    if now < (last_try := standing.kitchen.cutoff(row.day, row.window) - _LAST_TRY):
        row.retry_at = min(row.retry_at, last_try)
    db.session.add(row)
    if cause is Cause.KNOWN:
        standing.failing_since = None
        return
    news = f"{row.day} {row.window}" if cause is Cause.THAT_DAY else cause.value
    if standing.told != news and (is_first_try or cause is not Cause.THAT_DAY):
        standing.told = news
        mail_subscriber(
            standing.customer,
            "meal_not_booked",
            meal=meal_name(row.day, row.window),
            reason=failure.message,
            cause=cause.value,
        )
        if cause not in (Cause.VOUCHERS, Cause.LATE) and standing.kitchen.cooks(
            row.day, row.window
        ):
            report_meal(
                standing.kitchen, row.day, row.window, "has standing orders that cannot be booked"
            )
    if cause is Cause.VOUCHERS:
        standing.failing_since = standing.failing_since or now
        if now - standing.failing_since >= ENDS_UNPAID_AFTER:
            mail_subscriber(standing.customer, "standing_order_ended")
            audit.record(
                "standing_order.ended", standing.kitchen.name, customer=standing.customer.uid
            )
            db.session.delete(standing)


def report_meal(kitchen: Kitchen, day: date, window: MealWindow, what: str) -> None:
    with force_locale("en"):
        meal = meal_name(day, window)
    report_problem(
        f"meals:{kitchen.uid}:{day}:{window}",
        f"{meal} at {kitchen.name} {what}. Their customers have been told.",
        path=f"/admin/kitchen-lists?kitchen={kitchen.uid}&day={day}&window={window}",
    )


def _buyer(standing: StandingOrder) -> Buyer:
    customer, address = standing.customer, standing.address
    return Buyer(
        customer.id,
        customer.email,
        address.name,
        standing.phone,
        address,
        standing.note,
        language=customer.language,
    )


def _free_of_charge(selection: Selection, buyer: Buyer) -> str:
    """Gives the fingerprint of a price of nothing, so that `place` can charge no other."""
    seen = preview(selection, buyer)
    if seen.meal and seen.meal.balance < selection.vouchers:
        if _has_paused_plan(buyer.customer_id):
            raise NotBooked(_("Your plan is paused."), Cause.KNOWN)
        raise NoVouchers
    if seen.quote.total:
        raise NotCovered(seen.quote.total)
    for obstacle in obstacles(seen):
        raise NotBooked(obstacle.message, Cause.KITCHEN)
    if missing_of_address(seen):
        raise NotBooked(_("Enter a delivery address."), Cause.KITCHEN)
    return seen.fingerprint


def _has_paused_plan(customer_id: int | None) -> bool:
    theirs = (Subscription.customer_id == customer_id) & (
        Subscription.kind == SubscriptionKind.MEAL
    )
    return first(Subscription, theirs, Subscription.status == SubscriptionStatus.PAUSED) is not None
