"""Whatever a member does, their days add up to what their orders are worth."""

import random
from contextlib import suppress
from datetime import timedelta

import pytest

from shop.core import clock
from shop.core.errors import Refusal
from shop.operations.book_checks import discrepancies
from shop.payments.balance import balance_of
from shop.plans.models import Interval, Plan, PlanKind, PlanPrice
from shop.sales.undoing.staff_refunds import refund_order
from shop.sales.undoing.voiding import void_payment
from shop.sales.upkeep.due_work import expire_due
from shop.subscriptions.memberships import current_membership
from tests.support.shopping import buy, change_shop, pay, plan, save, user

DAILY_PRICES = {"basic": 100, "plus": 200, "top": 500}


def newest_plan(worth, bought):
    standing = [order for order in bought if worth.get(order)]
    return standing[-1].plan.key if standing else None


def use_up(worth, bought, days):
    """The oldest order pays first, at the price of the plan that was chosen last."""
    cost = days * DAILY_PRICES.get(newest_plan(worth, bought), 0)
    for order in (each for each in bought if each in worth):
        taken = min(cost, worth[order])
        worth[order], cost = worth[order] - taken, cost - taken


@pytest.mark.parametrize("seed", range(3))
def test_days_left_are_always_the_unused_money_at_the_current_plans_price(pocket, time, seed):
    for key, daily in DAILY_PRICES.items():
        price = PlanPrice(interval=Interval.MONTHLY, currency="BDT", amount=30 * daily)
        save(Plan(kind=PlanKind.MEMBERSHIP, key=key, name=key, prices=[price]))
    change_shop(grace_days=seed)
    dice, bought, worth, undone = random.Random(seed), [], {}, {}
    for _step in range(25):
        step = dice.choice(["buy", "buy", "wait", "wait", "undo", "refund", "pay again"])
        if step == "buy":
            bought.append(order := buy(plan(dice.choice(list(DAILY_PRICES)))))
            worth[order] = order.total
        elif step == "wait":
            time.shift(timedelta(days=(days := dice.choice([1, 7, 20, 31]))))
            use_up(worth, bought, days)
            expire_due()
        elif step == "pay again" and undone:
            order, worth_then = undone.popitem()
            with suppress(Refusal):
                pay(order)
                worth[order] = worth_then
        elif step == "undo" and worth:
            undone[order] = worth.pop(order := dice.choice(list(worth)))
            void_payment(balance_of(order).payments[0], "No", by=user("admin"))
        elif step == "refund" and worth:
            del worth[order := dice.choice(list(worth))]
            refund_order(order, "No", by=user("admin"))
        held = current_membership(user("customer").id)
        if key := newest_plan(worth, bought):
            left = (held.ends_at - clock.now()) / timedelta(days=1)
            expected = pytest.approx(sum(worth.values()) / DAILY_PRICES[key], abs=0.001)
            assert (held.name, left) == (key, expected)
        else:
            assert held is None or held.is_free or held.in_grace
        assert list(discrepancies()) == []
