from datetime import timedelta

import pytest

from shop.catalog.kitchens import MealWindow
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.orders.models import Order
from shop.plans.models import Plan
from shop.sales.placing.place import place
from shop.sales.renewing.kitchen_forecast import forecast
from shop.sales.renewing.meal_week import week_of
from shop.sales.undoing import closing
from shop.sales.upkeep.meal_work import book_standing_orders, clear_closed_days
from tests.support.meals import (
    balance,
    booked,
    january,
    kitchen,
    letters,
    lunch,
    meals_of,
    set_clock,
    stand,
    subscribe,
)
from tests.support.racing import race
from tests.support.shopping import buy, buyer, change, new_user, user

LUNCH, DINNER = MealWindow


def close(first, last=None, window=None):
    closure = closing.closure_of(january(first), january(last or first), window, "Pongal")
    closing.close_kitchen(kitchen(), closure, by=user("admin"))


def test_closing_days_returns_vouchers_owes_money_and_tells_each_person(me, time):
    stand()
    paid = buy(lunch(meal_day=january(7)), new_user("payer"))
    close(7, 9)
    assert (booked(), balance(), paid.status) == ([6], 59, "cancelled")
    (letter,) = letters("order_cancelled")
    assert "closed on Tue 7 Jan. Pongal" in letter.text
    assert "vouchers have been returned" in letter.text
    assert "Lunch, Tue 7 Jan" in letter.subject
    assert "Lunch, Tue 7 Jan" in letter.short
    assert len(letters("order_cancelled", user("payer"))) == 1
    assert "Tue 7 Jan – Thu 9 Jan" in letters("kitchen_closed")[0].subject
    with pytest.raises(Refusal, match="closed on Wed 8 Jan"):
        place(lunch(), buyer())


def test_a_holiday_is_told_once_and_opening_again_books_its_meals(me, time):
    stand()
    time.shift(timedelta(minutes=1))
    close(7, 8)
    set_clock(time, 6, 12)
    book_standing_orders()
    assert (booked(), letters("meal_not_booked")) == ([6], [])
    closing.reopen_kitchen(kitchen(), january(7), january(8), None, by=user("admin"))
    book_standing_orders()
    assert (booked(), len(letters("kitchen_reopened"))) == ([6, 7, 8], 1)


def test_closing_today_spares_the_lunch_that_was_eaten(me, time):
    stand()
    stand(window=DINNER)
    set_clock(time, 6, 14)
    close(6)
    assert [o.meal_window for o in meals_of() if o.meal_day.day == 6] == [LUNCH]


def test_the_worker_cancels_the_meals_of_a_weekday_that_is_newly_closed(me):
    stand()
    change(kitchen(), closed_weekdays=(1,))
    clear_closed_days()
    assert (booked(), balance()) == ([6], 59)


def test_a_kitchens_places_are_kept_for_standing_orders_and_never_overrun(me, time):
    change(kitchen(), capacity=3)
    stand(count=2)
    with pytest.raises(Refusal, match="can make only 1 more"):
        place(lunch(2), buyer(new_user()))
    buy(lunch(), new_user())
    subscribe(who=(late := new_user("late")))
    stand(late)
    set_clock(time, 6, 11)
    book_standing_orders()
    assert (booked(), booked(late)) == ([6, 7, 8], [6, 7])
    assert "fully booked" in letters("meal_not_booked", late)[0].text


def test_two_orders_do_not_share_a_kitchens_last_place(install, guard):
    change(kitchen(), capacity=1)
    works = [lambda who=who: place(lunch(), buyer(f"{who}@example.org")) for who in "ab"]
    with guard:
        assert sum(isinstance(each, Order) for each in race(install, works)) == 1


def test_a_reserved_kitchen_cooks_only_for_its_plans(me):
    change(kitchen(), plan_ids=(one(Plan, Plan.key == "family-pack").id,))
    with pytest.raises(Refusal, match="only for some of our plans"):
        place(lunch(vouchers=1), buyer())
    subscribe("family-pack")
    assert place(lunch(vouchers=1), buyer()).status == "paid"


def test_the_forecast_counts_standing_orders_while_their_vouchers_last():
    subscribe("weekly-starter")
    stand(count=2)
    buy(lunch(3), new_user())
    place(lunch(), buyer(new_user()))
    week = forecast(kitchen())
    assert [week[january(day), LUNCH].dishes.total() for day in range(6, 11)] == [2, 2, 5, 0, 0]
    assert week[january(8), LUNCH].unpaid == 1
    assert "enough vouchers" in week_of(user("customer")).days[january(9)][0].problem
