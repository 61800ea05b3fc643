from datetime import timedelta

import pytest

from shop.core.scope import one
from shop.operations.book_checks import discrepancies
from shop.payments.balance import balance_of
from shop.plans.models import Plan
from shop.sales.placing.place import place
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.meal_plans import cancel_meal_plan, give_vouchers
from shop.sales.undoing.staff_refunds import refund_order
from shop.sales.undoing.voiding import void_payment
from shop.subscriptions.models import Subscription
from shop.vouchers.wallet import wallet_summary
from tests.support.meals import lunch
from tests.support.shopping import buy, buyer, change, new_user, pay, plan, user

WAYS = {
    "undone": lambda order: void_payment(balance_of(order).payments[0], "No", by=user("admin")),
    "refunded": lambda order: refund_order(order, "No", by=user("admin")),
    "cancelled": lambda order: cancel_order(order, "No", by=user("admin")),
}


@pytest.fixture
def shared(tiffin, time):
    """Five of seven vouchers are with a friend, who has booked a meal with two."""
    change(one(Plan, Plan.key == "weekly-starter"), shareable=True)
    order, friend = buy(plan("weekly-starter")), new_user("friend")
    meals = one(Subscription, Subscription.id == order.subscription_id)
    give_vouchers(meals, friend.email, 5, by=user("customer"))
    yield order, meals, place(lunch(2, vouchers=2), buyer(friend))
    assert list(discrepancies()) == []


def wallet(name):
    return wallet_summary(user(name).id)


@pytest.mark.parametrize("way", WAYS)
def test_given_vouchers_go_with_the_money_and_a_cancelled_meal_revives_none(shared, way):
    order, _meals, meal = shared
    WAYS[way](order)
    assert wallet("friend").by_status == {"cancelled": 3, "redeemed": 2}
    cancel_order(meal, "Not hungry", by=None)
    assert (wallet("friend").by_status, wallet("customer").spendable) == ({"cancelled": 5}, 0)


def test_gifts_outlive_the_givers_cancellation_but_not_the_payment(shared):
    order, meals, meal = shared
    cancel_meal_plan(meals, "Moving", by=user("customer"))
    cancel_order(meal, "Not hungry", by=None)
    assert wallet("friend").spendable == 5
    WAYS["undone"](order)
    assert wallet("friend").spendable == 0


def test_paying_again_returns_them_to_their_holders_with_the_time_they_had_left(shared, time):
    order, _meals, meal = shared
    expiry = wallet("friend").soonest_expiry
    WAYS["undone"](order)
    time.shift(timedelta(days=2))
    pay(order)
    assert (wallet("friend").spendable, wallet("customer").spendable) == (3, 2)
    cancel_order(meal, "Not cooked", by=None)
    friend = wallet("friend")
    assert (friend.soonest_expiry, friend.expiring_soonest) == (expiry + timedelta(days=2), 5)
