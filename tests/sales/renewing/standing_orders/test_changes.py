from datetime import timedelta

import pytest

from shop.catalog.kitchens import MealWindow
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.sales.renewing import meal_changes
from shop.sales.renewing.meal_week import week_of
from shop.sales.renewing.standing_orders import change_standing_order, end_standing_order
from shop.sales.undoing import meal_plans
from shop.sales.undoing.cancel import cancel_own_order
from shop.sales.upkeep.meal_work import book_standing_orders
from shop.subscriptions.models import Subscription
from tests.support.meals import (
    balance,
    booked,
    january,
    letters,
    lunch,
    meals_of,
    set_clock,
    stand,
    subscribe,
    wish,
)
from tests.support.shopping import buy, user, variant

LUNCH, DINNER = MealWindow
PANEER = "annapurna-kitchen-paneer-thali"


def dishes():
    return [order.goods[0].title for order in meals_of()]


@pytest.mark.parametrize("day", [7, 10])
def test_a_skip_and_its_undoing_act_once_whether_or_not_the_meal_is_booked_yet(me, time, day):
    stand()
    for _press in range(2):
        meal_changes.skip_meal(me, january(day), LUNCH, by=me)
    set_clock(time, day - 1)
    book_standing_orders()
    assert day not in booked()
    for _press in range(2):
        meal_changes.restore_meal(me, january(day), LUNCH, by=me)
    assert (booked().count(day), balance()) == (1, 60 - len(booked()))


def test_nothing_changes_after_the_cutoff(me, time):
    stand()
    set_clock(time, 6, 11)
    with pytest.raises(Refusal, match="too late"):
        meal_changes.skip_meal(me, january(6), LUNCH, by=me)
    with pytest.raises(Refusal, match="too late"):
        meal_changes.choose_meal(me, january(6), LUNCH, variant(PANEER).id, by=me)
    assert dishes() == ["Veg Thali"] * 2


def test_a_swap_and_an_added_meal_are_booked_once_and_a_bad_swap_loses_nothing(me):
    stand()
    for _press in range(2):
        meal_changes.choose_meal(me, january(7), LUNCH, variant(PANEER).id, by=me)
        meal_changes.choose_meal(me, january(11), DINNER, None, by=me)
    with pytest.raises(Refusal, match="no longer on the menu"):
        meal_changes.choose_meal(me, january(6), LUNCH, variant("green-bowl-rajma-bowl").id, by=me)
    assert (booked(), balance()) == ([6, 7, 11], 57)
    assert dishes() == ["Veg Thali", "Paneer Thali", "Veg Thali"]


def test_a_meal_cancelled_on_its_own_page_is_not_booked_again(me, time):
    stand()
    cancel_own_order(meals_of()[1], by=me)
    time.shift(timedelta(hours=1))
    book_standing_orders()
    assert booked() == [6]


def test_a_meal_ordered_by_hand_can_be_skipped_and_brought_back(me):
    buy(lunch(2, vouchers=2, dish=PANEER))
    meal_changes.skip_meal(me, january(8), LUNCH, by=me)
    assert (balance(), week_of(me).days[january(8)][0].can_restore) == (60, True)
    meal_changes.restore_meal(me, january(8), LUNCH, by=me)
    assert (balance(), dishes()) == (58, ["Paneer Thali"])


def test_being_away_stops_every_meal_but_one_that_cost_money(me, time):
    stand()
    paid = buy(lunch(meal_day=january(9), meal_window=DINNER))
    assert meal_changes.go_away(me, january(7), january(14), by=me) == [paid]
    for day in range(7, 14):
        set_clock(time, day, 12)
        book_standing_orders()
    assert booked() == [6, 9, 15]
    meal_changes.come_back(me, january(7), january(14), by=me)
    assert booked() == [6, 9, 14, 15]


def test_booked_meals_follow_a_change_and_end_with_the_standing_order(me):
    standing = stand()
    meal_changes.choose_meal(me, january(9), LUNCH, variant(PANEER).id, by=me)
    change_standing_order(standing, wish(weekdays=frozenset({1, 3}), note="Gate 2"), by=me)
    assert [(o.meal_day.day, o.note) for o in meals_of()] == [(7, "Gate 2"), (9, "Gate 2")]
    assert dishes() == ["Veg Thali", "Paneer Thali"]
    end_standing_order(standing, by=me)
    assert (booked(), balance()) == ([], 60)


def test_a_change_that_a_booked_meal_cannot_follow_changes_nothing():
    subscribe("weekly-starter")
    standing = stand()
    with pytest.raises(Refusal, match="Tue 7 Jan: You do not have enough"):
        change_standing_order(standing, wish(count=4), by=user("customer"))
    assert (standing.count, booked(), balance()) == (1, [6, 7], 5)


def test_a_pause_gives_booked_meals_back_in_silence_and_resuming_books_them(me, time):
    stand()
    plan = one(Subscription, Subscription.customer_id == me.id)
    meal_plans.pause_meal_plan(plan, by=me)
    book_standing_orders()
    assert (booked(), letters("meal_not_booked")) == ([], [])
    meal_plans.resume_meal_plan(plan, by=me)
    book_standing_orders()
    assert (booked(), balance()) == ([6, 7], 58)
