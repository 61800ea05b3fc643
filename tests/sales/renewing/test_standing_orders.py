from datetime import timedelta

import pytest

from shop.attention.problems import open_problems
from shop.catalog.kitchens import MealWindow, Serving
from shop.catalog.menus import Diet, mark_sold_out, plan_menu
from shop.catalog.models import Listing
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.operations.book_checks import discrepancies
from shop.orders.models import Order
from shop.plans.models import Plan
from shop.sales.placing.place import place
from shop.sales.renewing import meal_booking, meal_changes
from shop.sales.renewing.kitchen_forecast import forecast
from shop.sales.renewing.meal_week import week_of
from shop.sales.renewing.standing_orders import change_standing_order, end_standing_order
from shop.sales.undoing import closing, meal_plans
from shop.sales.undoing.cancel import cancel_own_order
from shop.sales.upkeep.meal_work import book_standing_orders, clear_closed_days
from shop.sales.upkeep.personal_data import Person, erase_person, export_person
from shop.subscriptions.models import Subscription
from shop.subscriptions.standing import MealDay, StandingOrder
from tests.support.meals import (
    THALI,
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
    wish,
)
from tests.support.racing import race
from tests.support.shopping import buy, buyer, change, mail, new_user, user, variant

LUNCH, DINNER = MealWindow
PANEER = "annapurna-kitchen-paneer-thali"


@pytest.fixture(autouse=True)
def _on_monday_morning(tiffin, time, request):
    set_clock(time, 6)
    yield
    assert "lock removed" in request.node.name or list(discrepancies()) == []


@pytest.fixture
def me():
    subscribe()
    return user("customer")


def dishes():
    return [order.goods[0].title for order in meals_of()]


def close(first, last=None, window=None):
    closure = closing.closure_of(january(first), january(last or first), window, "Pongal")
    closing.close_kitchen(kitchen(), closure, by=user("admin"))


def test_each_day_becomes_one_paid_order_two_days_ahead_and_sends_no_mail(me, time):
    sent = len(mail())
    stand(count=2)
    assert booked() == [6, 7]
    set_clock(time, 6, 11)
    assert (book_standing_orders(), book_standing_orders(), booked()) == (1, 0, [6, 7, 8])
    assert {(o.status, o.total, o.vouchers) for o in meals_of()} == {("paid", 0, 2)}
    assert (balance(), len(mail())) == (54, sent)


def test_overlapping_sweeps_book_a_meal_once(me, time, install, guard, caplog):
    stand()
    set_clock(time, 6, 11)
    with guard:
        assert sorted(race(install, [book_standing_orders] * 2)) == [0, 1]
        assert (booked(), balance(), open_problems()) == ([6, 7, 8], 57, [])
        assert "could not be booked" not in caplog.text


def test_a_meal_that_is_past_is_never_booked_and_both_sides_are_told(me, time):
    stand()
    set_clock(time, 9, 12)
    book_standing_orders()
    assert booked() == [6, 7, 10]
    assert [each.subject for each in letters("meal_not_booked")] == ["Not booked: Lunch, Wed 8 Jan"]
    assert sum("closed before some standing orders" in p.text for p in open_problems()) == 2


def test_setting_up_after_the_cutoff_owes_nothing_for_that_day(me, time):
    set_clock(time, 6, 11, 1)
    stand()
    book_standing_orders()
    assert (booked(), letters("meal_not_booked")) == ([7, 8], [])


def test_without_vouchers_it_says_so_once_and_starts_when_they_come(time):
    stand()
    time.shift(timedelta(minutes=20))
    book_standing_orders()
    (letter,) = letters("meal_not_booked")
    assert ("not have enough vouchers" in letter.text, booked()) == (True, [])
    subscribe()
    book_standing_orders()
    assert booked() == [6, 7]


def test_a_skipped_meals_voucher_buys_the_one_that_had_none():
    subscribe("weekly-starter")
    me = stand(count=4).customer
    meal_changes.skip_meal(me, january(6), LUNCH, by=me)
    book_standing_orders()
    assert booked() == [7]


def test_after_two_weeks_without_vouchers_it_ends_rather_than_wake_months_later(time):
    stand()
    for day in range(7, 23):
        set_clock(time, day)
        book_standing_orders()
    assert (every(StandingOrder), len(letters("standing_order_ended"))) == ([], 1)
    assert len(letters("meal_not_booked")) == 1


def test_a_fee_that_vouchers_do_not_cover_runs_up_no_bill(me, time):
    stand()
    change(kitchen(), delivery_fee=2000)
    set_clock(time, 6, 11)
    book_standing_orders()
    assert booked() == [6, 7]
    assert "a charge of ₹20.00" in letters("meal_not_booked")[0].text
    with pytest.raises(Refusal, match=r"charges ₹20\.00 for delivery"):
        stand(window=DINNER)


def test_a_named_dish_that_is_gone_is_not_replaced_unasked(me, time, visit):
    stand(variant_id=variant(PANEER).id)
    change(variant(PANEER).product, listing=Listing.ARCHIVED)
    set_clock(time, 6, 11)
    book_standing_orders()
    assert dishes() == ["Paneer Thali"] * 2
    assert "no longer on the menu" in letters("meal_not_booked")[0].text
    assert [d.id for d in week_of(me).days[january(8)][0].swaps] == [variant(THALI).id]
    (problem,) = open_problems()
    assert "Ada +919000000001 Your dish is no longer" in visit("admin").get(problem.path)


@pytest.mark.parametrize(
    ("diet", "served"),
    [
        (Diet.ANY, ["Veg Thali", "Paneer Thali"]),
        (Diet.NON_VEG, ["Veg Thali", "Paneer Thali"]),
        (Diet.VEG, ["Veg Thali", "Veg Thali"]),
    ],
)
def test_the_days_meal_follows_the_menu_and_the_diet(me, diet, served):
    tuesdays = Serving(variant(PANEER).product_id, veg=False, weekdays=(1,))
    plan_menu(kitchen(), [tuesdays], by=user("admin"))
    stand(diet=diet)
    assert dishes() == served


def test_a_dish_that_is_sold_out_today_is_back_tomorrow(me):
    mark_sold_out(kitchen(), variant(THALI).product, sold_out=True, by=user("admin"))
    with pytest.raises(Refusal, match="Veg Thali is sold out"):
        place(lunch(meal_day=january(6)), buyer())
    stand()
    assert dishes() == ["Paneer Thali", "Veg Thali"]


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"weekdays": frozenset()}, "at least one day"),
        ({"weekdays": frozenset({4, 5})}, "already get this meal on Friday"),
        ({"weekdays": frozenset({6})}, "closed on Sunday"),
        ({"window": DINNER, "count": 11}, "from 1 to 10"),
        ({"window": DINNER, "variant_id": 1}, "no such dish"),
    ],
)
def test_what_could_never_be_booked_is_refused(me, asked, said):
    change(kitchen(), closed_weekdays=(6,))
    assert stand() is stand()
    with pytest.raises(Refusal, match=said):
        stand(**asked)


def test_an_address_outside_the_kitchens_zone_is_refused_and_later_told_of(me, time):
    stand()
    change(kitchen().zone, postcodes=("5600",))
    with pytest.raises(Refusal, match="does not deliver to that address"):
        stand(window=DINNER)
    set_clock(time, 6, 11)
    book_standing_orders()
    assert "does not deliver to that address" in letters("meal_not_booked")[0].text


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


def test_one_standing_order_that_fails_holds_up_no_other(me, time, monkeypatch):
    stand()
    subscribe(who=(other := new_user()))
    stand(other)
    real = meal_booking.place

    def failing(selection, buyer, **more):
        order = real(selection, buyer, **more)
        assert buyer.customer_id != me.id
        return order

    monkeypatch.setattr(meal_booking, "place", failing)
    set_clock(time, 6, 11)
    book_standing_orders()
    assert (booked(), booked(other), balance()) == ([6, 7], [6, 7, 8], 58)
    assert (len(letters("meal_not_booked")), len(open_problems())) == (1, 1)


def test_a_standing_order_is_exported_and_erased_with_its_customer():
    me = stand().customer
    assert export_person(Person(me, me.email))["standing_orders"][0]["phone"] == "+919000000001"
    erase_person(Person(me, me.email), by=user("admin"))
    assert (every(StandingOrder), every(MealDay)) == ([], [])


def test_the_book_check_names_a_standing_meal_that_no_day_accounts_for(me):
    stand()
    row = every(MealDay)[0]
    order_id = row.order_id
    change(row, order_id=None)
    assert "is not the one meal booked for its day" in "".join(discrepancies())
    change(row, order_id=order_id)
