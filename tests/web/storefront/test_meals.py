from datetime import timedelta

import pytest

from shop.catalog.kitchens import Serving
from shop.catalog.menus import plan_menu
from shop.operations.book_checks import discrepancies
from shop.sales.placing.place import place
from shop.sales.undoing import meal_plans
from tests.support.meals import (
    THALI,
    balance,
    booked,
    kitchen,
    letters,
    lunch,
    meals_of,
    set_clock,
    stand,
    subscribe,
)
from tests.support.shopping import buy, buyer, change, new_user, user, variant
from tests.support.statements import statements

ADDRESS = {"phone": "9000000001", "street": "1 Main Road", "city": "Bengaluru"}


@pytest.fixture(autouse=True)
def _on_monday_morning(tiffin, time):
    set_clock(time, 6)
    yield
    assert list(discrepancies()) == []


def add_thali(visitor, day):
    visitor.get(f"/meals/{kitchen().uid}")
    return visitor.press("Add Veg Thali", meal_day=f"2031-01-{day:02}")


def test_a_thali_for_each_of_five_days_is_one_on_each(visit):
    subscribe()
    customer = visit("customer")
    for day in (8, 6, 7, 10, 9):
        add_thali(customer, day)
    action, fields = customer.page.form("Place order")
    for _press in range(2):
        page = customer.post(action, fields | ADDRESS)
    assert [(o.meal_day.day, o.vouchers, o.status) for o in meals_of()] == [
        (day, 1, "paid") for day in range(6, 11)
    ]
    assert "Your other meals" in page
    assert "Lunch, Fri 10 Jan" in customer.get("/orders")


def test_meals_beyond_the_last_voucher_are_priced_before_they_are_ordered(visit):
    subscribe("weekly-starter")
    buy(lunch(5, vouchers=5))
    customer = visit("customer")
    for day in (9, 10, 11):
        add_thali(customer, day)
    assert customer.page.read("#total") == "₹120.00"
    customer.place_order(**ADDRESS)
    assert [order.total for order in meals_of()] == [0, 0, 0, 12_000]


def test_one_meal_that_cannot_be_had_orders_none_and_can_be_removed(visit, time):
    customer = visit("customer")
    for day in (6, 7, 8):
        add_thali(customer, day)
    change(kitchen(), closed_weekdays=(1,))
    assert "Lunch, Tue 7 Jan: Annapurna Kitchen is closed" in customer.place_order(**ADDRESS)
    assert booked() == []
    customer.press("Remove", remove="1")
    customer.press("Remove")
    customer.place_order(**ADDRESS)
    assert booked() == [8]


def test_a_dish_left_in_the_cart_for_a_day_that_has_passed_makes_way(visit, time):
    customer = visit("customer")
    for day in (6, 8):
        add_thali(customer, day)
    set_clock(time, 7)
    add_thali(customer, 9)
    customer.place_order(**ADDRESS)
    assert booked() == [8, 9]


def test_signing_in_keeps_each_dish_on_its_day(visit):
    add_thali(visit("customer"), 7)
    guest = visit()
    for day in (8, 9):
        add_thali(guest, day)
    guest.sign_in("customer").get("/checkout")
    guest.place_order(**ADDRESS)
    assert booked() == [7, 8, 9]


def test_add_takes_the_chosen_day_before_its_menu_has_loaded_and_names_it(visit):
    customer = visit()
    assert "Added Veg Thali: Lunch, Sun 12 Jan." in add_thali(customer, 12)
    assert customer.page.soup.select_one("#meal_day [selected]")["value"] == "2031-01-12"
    plan_menu(kitchen(), [Serving(variant(THALI).product_id, weekdays=(0,))], by=user("admin"))
    assert "Veg Thali is not served on Sat 11 Jan" in add_thali(customer, 11)
    assert "Add Veg Thali" not in customer.press("See the menu", meal_day="2031-01-11")


def test_vouchers_are_on_from_the_start_and_follow_the_quantity(visit):
    subscribe("family-pack")
    customer = visit("customer")
    assert add_thali(customer, 7).read("#total") == "₹0.00"
    customer.press("Update prices")
    assert customer.press("Update prices", {"quantity-1": "3"}).read("#total") == "₹0.00"
    assert customer.press("Update prices", vouchers="2").read("#total") == "₹120.00"
    assert customer.press("Update prices", use_vouchers=None).read("#total") == "₹360.00"


def test_a_gift_that_is_sent_twice_is_given_once(visit, time):
    plan, sister = subscribe("family-pack"), new_user("sister")
    customer = visit("customer")
    action, fields = customer.get(f"/wallet/plans/{plan.uid}/gift").form("Give")
    for _press in range(2):
        customer.post(action, fields | {"email": sister.email, "vouchers": "2"})
        time.shift(timedelta(seconds=5))
    assert balance(sister) == 2
    customer.follow("Give vouchers")
    customer.press("Give", email=sister.email, vouchers="2")
    assert balance(sister) == 4


def test_cancelling_a_plan_lists_its_booked_meals_and_settles_them_first(visit):
    plan = subscribe()
    buy(lunch(6, vouchers=6))
    customer = visit("customer")
    page = customer.get(f"/wallet/plans/{plan.uid}/cancellation")
    assert ("Lunch, Wed 8 Jan" in page, "Refund: ₹2,399.20" in page) == (True, True)
    assert "refund of ₹2,999.00" in customer.press("Cancel plan")
    assert booked() == []


def test_a_meal_that_outlives_its_plan_never_says_that_its_voucher_came_back(visit):
    plan, order = subscribe(), buy(lunch(6, vouchers=6))
    customer = visit("customer")
    customer.get(f"/wallet/plans/{plan.uid}/cancellation")
    assert "refund of ₹2,399.20" in customer.press("Cancel plan", meals="keep")
    customer.get(f"/orders/{order.token}")
    for told in (customer.press("Cancel order").text, letters("order_cancelled")[0].text):
        assert "6 vouchers were not returned" in told
        assert "have been returned" not in told


@pytest.mark.parametrize(("choice", "left"), [("cancel", []), ("keep", [8])])
def test_pausing_a_plan_asks_about_its_booked_meals_first(visit, choice, left):
    plan = subscribe()
    buy(lunch(vouchers=1))
    customer = visit("customer")
    customer.get("/wallet")
    assert "Lunch, Wed 8 Jan" in customer.press("Pause")
    assert plan.status == "active"
    customer.press("Pause", meals=choice)
    assert (plan.status, booked()) == ("paused", left)


def test_after_a_pause_of_three_seconds_vouchers_last_to_the_end_of_the_day_shown(visit, time):
    plan = subscribe("weekly-starter")
    meal_plans.pause_meal_plan(plan, by=user("customer"))
    time.shift(timedelta(seconds=3))
    meal_plans.resume_meal_plan(plan, by=user("customer"))
    assert "Until 1 Feb 2031" in visit("customer").get("/wallet")
    set_clock(time, 31, 23, 59)
    time.shift(timedelta(days=1))
    assert balance() == 7
    time.shift(timedelta(minutes=1))
    assert balance() == 0


def test_a_plan_that_promises_no_delivery_charge_has_none():
    change(kitchen(), delivery_fee=2000)
    subscribe()
    assert place(lunch(vouchers=1), buyer()).total == 2000
    subscribe("weekly-starter")
    assert place(lunch(vouchers=1), buyer()).total == 0


def test_the_schedule_works_as_plain_forms(visit):
    subscribe()
    customer = visit("customer")
    customer.get("/schedule")
    refused = customer.press("Start my meals", ADDRESS | {"phone": "12", "weekdays": ["0", "1"]})
    assert (refused.status, refused.value("street")) == (422, "1 Main Road")
    customer.press("Start my meals", ADDRESS)
    assert booked() == [6, 7]
    customer.get("/wallet")
    assert "Skipped" in customer.press("Skip Lunch, Tue 7 Jan").read("#day-2031-01-07")
    assert (customer.page.path, booked()) == ("/wallet", [6])
    customer.press("Undo Lunch, Tue 7 Jan")
    assert "Paneer Thali Booked" in customer.press("Swap for Paneer Thali").read("#day-2031-01-06")
    customer.press("Add dinner Dinner, Sat 11 Jan")
    assert booked() == [6, 7, 11]
    assert "Choose a last day" in customer.press(
        "Send no", first_day="2031-01-09", last_day="2031-01-08"
    )
    assert "Away from Tue 7 Jan to Mon 20 Jan" in customer.press(
        "Send no", first_day="2031-01-07", last_day="2031-01-20"
    )
    assert booked() == [6]
    customer.get("/schedule")
    customer.follow("Change")
    customer.press("Save", count="2")
    assert balance() == 58
    customer.press("Stop")
    assert balance() == 60


def test_a_full_week_takes_no_more_statements_than_a_short_one(visit):
    subscribe()
    stand()
    customer, counts = visit("customer"), []
    for more in (0, 5):
        for _each in range(more):
            buy(lunch(vouchers=1))
        with statements() as seen:
            customer.get("/wallet")
        counts.append(len(seen))
    assert counts[0] == counts[1] <= 14
