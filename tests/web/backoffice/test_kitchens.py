from dataclasses import replace

import pytest

from shop.core.scope import one
from shop.operations.book_checks import discrepancies
from shop.payments.models import Refund
from shop.sales.placing.place import place
from shop.shops.current import current_shop
from shop.shops.models import PaymentMethod
from tests.support.meals import (
    THALI,
    balance,
    booked,
    january,
    kitchen,
    lunch,
    meals_of,
    set_clock,
    stand,
    subscribe,
)
from tests.support.shopping import buy, buyer, mail, new_user, save, user, variant


@pytest.fixture(autouse=True)
def _on_monday_morning(tiffin, time):
    set_clock(time, 6)
    subscribe()
    yield
    assert list(discrepancies()) == []


@pytest.fixture
def staff(visit):
    return visit("admin")


def cash_lunch(postcode):
    who = replace(buyer(new_user()), phone="+919000000002")
    who = replace(who, address=replace(who.address, postal_code=postcode))
    return place(lunch(meal_day=january(6), provider="cod"), who)


def test_the_list_goes_by_area_and_all_delivered_takes_only_what_was_seen(staff):
    current_shop().payment_methods.append(save(PaymentMethod(provider="cod")))
    stand()
    cash = cash_lunch("560038")
    page = staff.get("/admin/kitchen-lists")
    assert [each.span.text for each in page.soup.select(".area")] == ["1234 Town", "560038 Town"]
    assert page.soup.select('a[href="tel:+919000000002"]')
    assert "Cash to collect: ₹120.00" in page
    action, fields = page.form("All delivered")
    assert "Collect ₹120.00" in staff.follow("Labels")
    unseen = cash_lunch("560001")
    assert "cash to collect has changed" in staff.post(action, fields | {"cash": "100"})
    for _press in range(2):
        staff.post(action, fields | {"cash": "12000"})
    assert (cash.status, cash.fulfilment, unseen.fulfilment) == ("paid", "delivered", "to_send")
    assert [order.fulfilment for order in meals_of()] == ["delivered", "to_send"]
    assert not mail("order_shipped")


def test_the_page_forecasts_the_week_and_marks_a_dish_sold_out(staff):
    stand(count=2)
    page = staff.get("/admin/kitchen-lists?day=2031-01-09")
    assert "Fri 10 Lunch 2 Dinner 0 Sat 11 Lunch 0" in page
    assert "Standing orders will add 2 × Veg Thali" in page
    assert "Veg Thali Sold out Back on sale" in staff.press("Mark sold out")


def test_today_shows_the_days_meals_until_they_have_gone_out(staff):
    stand()
    buy(lunch(meal_day=january(6)), new_user())
    place(lunch(meal_day=january(6)), buyer(new_user()))
    assert staff.get("/admin/today").read("#work-meals ul") == "Lunch Annapurna Kitchen 2 orders"
    staff.follow("2 orders")
    staff.press("All delivered")
    assert "Meals to send out" not in staff.get("/admin/today")


def test_the_list_opens_on_dinner_once_lunch_is_over(staff, time):
    set_clock(time, 6, 17)
    assert "Dinner, 6 Jan" in staff.get("/admin/kitchen-lists").read("h1")
    assert "Lunch, 7 Jan" in staff.get("/admin/kitchen-lists?day=2031-01-07").read("h1")


def test_staff_pause_resume_and_cancel_a_plan_for_a_customer_who_rings(staff):
    stand()
    staff.get(f"/admin/customers/{user('customer').uid}")
    assert "plan is paused" in staff.press("Pause") and (booked(), balance()) == ([], 0)
    assert "you owe them ₹2,999.00" in staff.press("Resume") and balance()
    assert "refund has changed" in staff.press("Cancel plan", reason="Moving", refund="1")
    action, fields = staff.page.form("Cancel plan")
    for _press in range(2):
        staff.post(action, fields | {"reason": "Moving"})
    assert (one(Refund).amount, booked(), balance()) == (299_900, [], 0)


def test_closing_a_day_says_how_many_first(staff):
    stand()
    staff.get(f"/admin/kitchen/{kitchen().uid}/closures")
    assert "from today on" in staff.press("Close", first_day="2031-01-05")
    page = staff.press("Close", first_day="2031-01-07", last_day="2031-01-08", reason="Gas")
    assert ("cancels 1 booked order." in page, booked()) == (True, [6, 7])
    staff.press("Close and tell them")
    assert (booked(), balance()) == ([6], 59)
    assert "No holidays ahead" in staff.press("Open again")


def test_the_menu_is_planned_by_weekday_and_date_and_minds_standing_orders(staff):
    dish = variant(THALI).product_id
    stand(variant_id=variant(THALI).id)
    staff.get(f"/admin/kitchen/{kitchen().uid}/menu")
    assert "a weekday or a date" in staff.press("Save", {f"weekdays-{dish}": []})
    typed = {f"weekdays-{dish}": ["0"], f"dates-{dish}": "2031-01-09"}
    assert "1 standing order will have no dish" in staff.press("Save", typed)
    assert kitchen().serving(dish).weekdays == ()
    assert "Saved." in staff.press("Save")
    assert [kitchen().serving(dish).is_on(january(day)) for day in (6, 7, 9)] == [True, False, True]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"delivery_fee": "20"}, "1 standing order will not be booked"),
        ({"archived": "y"}, "1 standing order will no longer be booked"),
        ({"closed_weekdays": "#0"}, "1 booked meal will be cancelled"),
        ({"capacity": "1"}, "1 meal of standing orders will not fit"),
    ],
)
def test_a_kitchens_edit_says_whom_it_touches_before_it_is_saved(staff, typed, said):
    stand(count=2)
    staff.get(f"/admin/kitchens/{kitchen().id}")
    assert said in staff.press("Save", typed)
    assert "Saved." in staff.press("Save")
    assert "Saved." in staff.press("Save", name="Annapurna")


def test_staff_set_up_and_skip_for_a_customer_who_rings(staff):
    staff.get(f"/admin/customers/{user('customer').uid}")
    staff.follow("Their meals")
    staff.press("Start my meals", phone="9000000001", street="1 Main Road", city="Bengaluru")
    staff.press("Skip Lunch, Tue 7 Jan")
    assert (booked(), booked(user("admin"))) == ([6], [])
    assert "1 × Lunch, Mon Tue Wed Thu Fri" in staff.get("/admin/standing-orders")


def test_days_that_staff_give_twice_on_one_form_are_given_once(staff):
    action, fields = staff.get(f"/admin/customers/{user('customer').uid}").form("Extend")
    for _press in range(2):
        staff.post(action, fields | {"days": "3", "reason": "Late"})
    assert "8 Feb 2031" in staff.get(f"/admin/customers/{user('customer').uid}")
    assert "11 Feb 2031" not in staff.page
