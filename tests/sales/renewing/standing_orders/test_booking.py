from datetime import timedelta

import pytest

from shop.attention.problems import open_problems
from shop.catalog.kitchens import MealWindow, Serving
from shop.catalog.menus import Diet, mark_sold_out, plan_menu
from shop.catalog.models import Listing
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.operations.book_checks import discrepancies
from shop.sales.placing.place import place
from shop.sales.renewing import meal_booking, meal_changes
from shop.sales.renewing.meal_week import week_of
from shop.sales.upkeep.meal_work import book_standing_orders
from shop.sales.upkeep.personal_data import Person, erase_person, export_person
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
)
from tests.support.racing import race
from tests.support.shopping import buyer, change, mail, new_user, user, variant

LUNCH, DINNER = MealWindow
PANEER = "annapurna-kitchen-paneer-thali"


def dishes():
    return [order.goods[0].title for order in meals_of()]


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
