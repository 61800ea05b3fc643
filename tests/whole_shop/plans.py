"""Memberships, meal plans and supplies, with an account of the days that members have paid for."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from shop.core import clock
from shop.core.scope import one
from shop.payments.balance import balance_of
from shop.plans.models import Interval, Plan
from shop.sales.renewing import supplies
from shop.sales.undoing import meal_plans
from shop.sales.undoing.goodwill import give_days, give_plan, take_back_gift
from shop.shops.current import current_shop
from shop.subscriptions.memberships import current_membership
from shop.subscriptions.models import Subscription
from shop.subscriptions.periods import Period, periods_of
from tests.whole_shop.base import Base, picks, with_an_order
from tests.whole_shop.premises import RATES

DAY = timedelta(days=1)


@dataclass
class Days:
    """What is left of one order or gift, in days of the small plan. A life has no rate."""

    worth: float
    rate: int | None
    stands: bool = True
    chooses_the_plan: bool = True


def has_subscription(kind):
    return lambda order: (
        order.subscription_id and (order.kind == kind or (order.term_days and kind == "supply"))
    )


class PlanRules(Base):
    def __init__(self):
        super().__init__()
        self.days = defaultdict(dict)
        self._gifts = []
        self._rates = {}
        self._counted_until = clock.now()

    def subscription(self, kind, pick):
        order = self.order(has_subscription(kind), pick)
        return one(Subscription, Subscription.id == order.subscription_id)

    @with_an_order(has_subscription("membership"))
    @rule(who=st.integers(0, 1), key=st.sampled_from(list(RATES)))
    def give_a_month(self, who, key):
        member = self.customers[who]
        with self.attempt("give a plan"):
            give_plan(member, one(Plan, Plan.key == key), Interval.MONTHLY, "", by=self.staff)
            self._note_gift(member.id, Days(30 * RATES[key], RATES[key]))

    @with_an_order(has_subscription("membership"))
    @rule(who=st.integers(0, 1), days=st.integers(1, 10))
    def give_some_days(self, who, days):
        held = current_membership(self.customers[who].id)
        if held and held.ends_at:
            with self.attempt("give days"):
                give_days(held, days, "", by=self.staff)
                rate = RATES[held.plan.key]
                self._note_gift(held.customer_id, Days(days * rate, rate, chooses_the_plan=False))

    @precondition(lambda self: self._gifts)
    @rule(pick=picks)
    def take_a_gift_back(self, pick):
        """Also one that is used up, or was taken back before."""
        period_id, days = self._gifts[pick % len(self._gifts)]
        with self.attempt("take back a gift"):
            take_back_gift(one(Period, Period.id == period_id), "", by=self.staff)
            days.stands = False

    def _note_gift(self, customer_id, days):
        period_id = max(each.id for each in periods_of(customer_id))
        self.days[customer_id]["gift", period_id] = days
        self._gifts.append((period_id, days))

    @with_an_order(has_subscription("meal_plan"))
    @rule(
        pick=picks,
        action=st.sampled_from(["give", "pause", "resume", "extend", "cancel"]),
        by_staff=st.booleans(),
    )
    def change_a_meal_plan(self, pick, action, by_staff):
        meals = self.subscription("meal_plan", pick)
        by, cancel_meals = (self.staff, True) if by_staff else (meals.customer, None)
        with self.attempt(f"meal plan: {action}"):
            if action == "give":
                meal_plans.give_vouchers(meals, self.customers[1].email, 7, by=meals.customer)
            elif action == "pause":
                meal_plans.pause_meal_plan(meals, by=by, cancel_meals=cancel_meals)
            elif action == "resume":
                meal_plans.resume_meal_plan(meals, by=by)
            elif action == "extend":
                give_days(meals, 3, "", by=self.staff)
            else:
                meal_plans.cancel_meal_plan(meals, "", by=by, cancel_meals=cancel_meals)

    @with_an_order(has_subscription("supply"))
    @rule(
        pick=picks,
        action=st.sampled_from(["skip", "undo", "move", "pause", "resume", "change", "cancel"]),
        by_staff=st.booleans(),
    )
    def change_a_supply(self, pick, action, by_staff):
        supply, by = self.subscription("supply", pick), self.staff if by_staff else None
        with self.attempt(f"supply: {action}"):
            if action == "skip":
                day = current_shop().day_of(supply.ends_at).isoformat()
                supplies.skip_delivery(supply, delivery=day, by=by)
            elif action == "undo":
                day = current_shop().day_of((supply.supply.skipped or [clock.now()])[-1])
                supplies.undo_skip(supply, delivery=day.isoformat(), by=by)
            elif action == "move":
                supplies.move_delivery(supply, current_shop().today + pick * DAY, by=by)
                supplies.change_items(supply, {supply.supply.items[0].variant_id: pick}, by=by)
            elif action == "change":
                supplies.change_supply(supply, term_days=60, address=None, by=by)
            else:
                getattr(supplies, f"{action}_supply")(supply, by=by)

    def look(self):
        super().look()
        passed, self._counted_until = (clock.now() - self._counted_until) / DAY, clock.now()
        self._note_orders()
        for member in self.customers:
            standing = [each for each in self.days[member.id].values() if each.stands]
            queue = [each for each in standing if each.rate]
            held = current_membership(member.id)
            for_life = len(queue) < len(standing)
            assert for_life == bool(held and held.plan.key == "life"), "the wrong plan for life"
            if held and held.ends_at:
                self._rates[member.id] = RATES[held.plan.key]
            elif chosen := [each for each in queue if each.worth and each.chooses_the_plan]:
                self._rates[member.id] = chosen[-1].rate
            _use_up(queue, passed * self._rates.get(member.id, 0))
            if not for_life:
                left = (
                    (held.ends_at - clock.now()) / DAY * self._rates[member.id]
                    if held and held.ends_at
                    else 0
                )
                paid_for = sum(each.worth for each in queue)
                assert left == pytest.approx(paid_for, abs=0.01), "the wrong membership days"

    def _note_orders(self):
        for order in self.orders:
            if order.kind == "membership":
                days, rate = self.days[order.customer_id], RATES.get(order.plan.key)
                stands = order.status == "paid" and balance_of(order).kept > 0
                if stands and order.id not in days:
                    days[order.id] = Days((order.plan.days or 0) * (rate or 0), rate)
                if order.id in days:
                    days[order.id].stands = stands


def _use_up(queue, worth):
    for each in queue:
        used = min(each.worth, worth)
        each.worth, worth = each.worth - used, worth - used
