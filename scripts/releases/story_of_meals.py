"""Meal plans, vouchers and UPI."""

from dataclasses import replace

from shop.checkout import meal_plans
from shop.checkout.cancel import cancel_own_order
from shop.checkout.goodwill import give_plan
from shop.checkout.place import place

from shop.core.scope import one
from shop.plans.models import Interval, Plan
from shop.subscriptions.models import Subscription
from tests.support.meals import lunch
from tests.support.shopping import buy, buyer, claim, new_user, plan, user
from tests.support.transfers import paste


def tiffin(stage):
    _subscribe(stage, "lapsed", "weekly-starter")
    stage.name("past meal", buy(lunch(vouchers=1), "lapsed"))
    yield from range(2)
    meal_plans.pause_meal_plan(_subscribe(stage, "paused", "monthly-pro"), by=user("paused"))
    meal_plans.pause_meal_plan(_subscribe(stage, "resumed", "monthly-pro"), by=user("resumed"))
    yield
    resumed = one(Subscription, Subscription.customer_id == user("resumed").id)
    meal_plans.resume_meal_plan(resumed, by=user("resumed"))
    family, friend = _subscribe(stage, "family", "family-pack"), new_user("friend")
    meal_plans.give_vouchers(family, friend.email, 5, by=user("family"))
    stage.name("meal on a given voucher", buy(lunch(vouchers=1), friend))
    stage.name("meal on a voucher and money", buy(lunch(2, vouchers=1), "family"))
    stage.name("unpaid meal", place(lunch(3, vouchers=2), buyer("family")))
    order = stage.name("cancelled meal", buy(lunch(2, vouchers=2), "family"))
    cancel_own_order(order, by=user("family"), reason="Travelling")
    quitter = _subscribe(stage, "quitter", "weekly-starter")
    buy(lunch(vouchers=1), "quitter")
    meal_plans.cancel_meal_plan(quitter, "Too spicy", by=user("quitter"))
    starter = one(Plan, Plan.key == "weekly-starter")
    give_plan(new_user("winner"), starter, Interval.ONE_TIME, "A prize", by=user("admin"))
    _upi_messages(stage)


def _subscribe(stage, name, key):
    order = stage.name(f"{name} plan", buy(plan(key, Interval.ONE_TIME), new_user(name)))
    return one(Subscription, Subscription.id == order.subscription_id)


def _upi_messages(stage):
    """The first release keeps what follows the id as a note, balance and all."""
    starter = plan("weekly-starter", Interval.ONE_TIME)
    order = place(starter, replace(buyer(new_user("asha")), address=None))
    claim(stage.name("paid by a pasted message", order), "609311112222")
    messages = [
        f"Rs.{amount} credited to HDFC Bank A/c XX7788 on 14-11-26 from VPA asha@okbank "
        f"(UPI {transaction_id}). Avl Bal Rs.{balance}"
        for amount, transaction_id, balance in (
            ("499.00", "609311112222", "48,213.77"),
            ("120.00", "609311113333", "48,333.77"),
        )
    ]
    paste(*messages)
    stage.keep("statements", "upi", "\n\n".join(messages))
