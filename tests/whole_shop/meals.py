"""Standing orders, the changes that subscribers make to single days, and closed kitchens."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

from hypothesis import strategies as st
from hypothesis.stateful import rule

from shop.catalog.kitchens import MealWindow
from shop.orders.models import Origin
from shop.sales.paying.meal_rounds import deliver_all
from shop.sales.placing.place import place
from shop.sales.renewing import meal_changes, standing_orders
from shop.sales.undoing import closing
from shop.sales.upkeep.meal_work import book_standing_orders, clear_closed_days
from shop.shops.current import current_shop
from shop.subscriptions.standing import standing_orders_of
from tests.support.meals import kitchen, wish
from tests.support.shopping import buyer, plan, variant
from tests.whole_shop.base import Base, picks, with_an_order

LUNCH = MealWindow.LUNCH
ACTIONS = ("stand", "skip", "restore", "swap", "away", "back", "end", "close", "deliver", "renew")


def is_a_held_plan(order):
    return order.kind == "meal_plan" and order.subscription_id


class MealRules(Base):
    @with_an_order(is_a_held_plan)
    @rule(
        pick=picks, actions=st.lists(st.sampled_from(ACTIONS), max_size=3), ahead=st.integers(0, 3)
    )
    def have_regular_meals(self, pick, actions, ahead):
        bought = self.order(is_a_held_plan, pick)
        day = current_shop().today + timedelta(days=ahead)
        for action in ["stand"] * (not standing_orders_of(bought.customer_id)) + actions:
            with self.attempt(f"meals: {action}"):
                self._act(action, bought, day, count=1 + pick % 3)
        with self.attempt("meals: sweep"):
            clear_closed_days()
            book_standing_orders()

    def _act(self, action, bought, day, count):
        who, until = bought.customer, day + timedelta(days=count)
        theirs = standing_orders_of(who.id)
        wanted = wish(weekdays=frozenset(range(7)), count=count)
        if action == "stand" and theirs:
            standing_orders.change_standing_order(theirs[0], wanted, by=who)
        elif action == "stand":
            standing_orders.start_standing_order(who, wanted, by=who)
        elif action in ("skip", "restore"):
            getattr(meal_changes, f"{action}_meal")(who, day, LUNCH, by=who)
        elif action == "swap":
            paneer = variant("annapurna-kitchen-paneer-thali")
            meal_changes.choose_meal(who, day, LUNCH, paneer.id, by=who)
        elif action == "away":
            meal_changes.go_away(who, day, until, by=who)
        elif action == "back":
            meal_changes.come_back(who, day, until, by=who)
        elif action == "end" and theirs:
            standing_orders.end_standing_order(theirs[0], by=who)
        elif action == "close":
            closing.close_kitchen(kitchen(), closing.closure_of(day, day, None, ""), by=self.staff)
        elif action == "deliver":
            deliver_all(kitchen(), current_shop().today, LUNCH, up_to_id=10**9, by=self.staff)
        elif action == "renew":
            again = plan(bought.plan.key)
            place(replace(again, plan=replace(again.plan, renewing=True)), buyer(who))

    def look(self):
        super().look()
        routine = [each for each in self.orders if each.origin is Origin.STANDING and each.holding]
        meals = Counter((each.customer_id, each.meal_day, each.meal_window) for each in routine)
        assert set(meals.values()) <= {1}, "a meal was booked twice"
