from collections import Counter
from contextlib import suppress
from datetime import timedelta

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.orders.models import Order
from shop.plans.models import Plan
from shop.sales.placing.place import place
from shop.sales.undoing import meal_plans
from shop.sales.undoing.cancel import cancel_order
from shop.sales.upkeep.due_work import expire_due
from shop.subscriptions.models import Subscription
from shop.vouchers.models import Voucher
from shop.vouchers.wallet import wallet_summary
from tests.support.meals import lunch
from tests.support.shopping import buy, buyer, change, plan, user

PEOPLE = ("customer", "admin")
people, picks, counts = st.sampled_from(PEOPLE), st.integers(0, 5), st.integers(1, 5)
# What each status may become. Expired and cancelled vouchers never come back.
MOVES = {
    "available": {"redeemed", "expired", "cancelled"},
    "restored": {"redeemed", "expired", "cancelled"},
    "redeemed": {"restored", "expired", "cancelled"},
    "expired": set(),
    "cancelled": set(),
}


def test_vouchers_are_never_created_lost_or_spent_twice(install, tiffin, time):
    start, happened = clock.now(), Counter()

    class Wallets(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            db.session.remove()
            install.reset()
            install.configure(SHOP_RATE_LIMITS="off")
            time.move_to(start)
            change(one(Plan, Plan.key == "weekly-starter"), shareable=True, voucher_days=9)
            self.ids = [user(name).id for name in PEOPLE]
            self.plans, self.meals, self.seen = [], [], {}
            self.subscribe("customer")

        def attempt(self, name, work):
            with suppress(Refusal):
                work()
                happened[name] += 1

        def on_plan(self, name, pick, work):
            subscription = one(Subscription, Subscription.id == self.plans[pick % len(self.plans)])
            self.attempt(name, lambda: work(subscription, by=subscription.customer))

        @rule(who=people)
        def subscribe(self, who):
            self.attempt(
                "buy", lambda: self.plans.append(buy(plan("weekly-starter"), who).subscription_id)
            )

        @rule(who=people, count=counts, paid_extra=st.integers(0, 1))
        def redeem(self, who, count, paid_extra):
            meal = lunch(count + paid_extra, vouchers=count)
            self.attempt("redeem", lambda: self.meals.append(place(meal, buyer(who)).id))

        @rule(pick=picks)
        def restore(self, pick):
            if self.meals:
                order = one(Order, Order.id == self.meals[pick % len(self.meals)])
                self.attempt("restore", lambda: cancel_order(order, "Closed", by=None))

        @rule(pick=picks, to=people, count=counts)
        def give(self, pick, to, count):
            email = f"{to}@example.com"
            self.on_plan(
                "give", pick, lambda s, by: meal_plans.give_vouchers(s, email, count, by=by)
            )

        @rule(pick=picks, verb=st.sampled_from(["pause", "resume"]))
        def pause_or_resume(self, pick, verb):
            self.on_plan(verb, pick, getattr(meal_plans, f"{verb}_meal_plan"))

        @rule(pick=picks)
        def cancel(self, pick):
            self.on_plan("cancel", pick, lambda s, by: meal_plans.cancel_meal_plan(s, "", by=by))

        @rule(days=st.integers(1, 6), swept=st.booleans())
        def wait(self, days, swept):
            time.shift(timedelta(days=days))
            if swept:
                self.attempt("expire", expire_due)

        @invariant()
        def every_voucher_is_accounted_for(self):
            vouchers = every(Voucher, Voucher.customer_id.in_(self.ids))
            assert Counter(v.subscription_id for v in vouchers) == dict.fromkeys(self.plans, 7)
            assert sum(wallet_summary(each).total for each in self.ids) == len(vouchers)
            holding = every(Order, Order.id.in_(self.meals), Order.holding)
            spent = Counter(v.order_id for v in vouchers if v.status == "redeemed")
            assert spent == {order.id: order.vouchers for order in holding}
            for voucher in vouchers:
                before = self.seen.get(voucher.code, "available")
                assert voucher.status_now in MOVES[before] | {before}
                self.seen[voucher.code] = voucher.status_now

    run_state_machine_as_test(Wallets, settings=settings(max_examples=15, stateful_step_count=25))
    assert set(happened) == {
        "buy",
        "redeem",
        "restore",
        "give",
        "pause",
        "resume",
        "cancel",
        "expire",
    }
