from datetime import timedelta

import pytest

from shop.payments.balance import balance_of
from shop.plans.models import Interval, Plan, PlanKind, PlanPrice
from shop.sales.placing.place import place
from shop.sales.renewing.meal_changes import go_away
from shop.sales.renewing.meal_week import week_of
from shop.sales.undoing.meal_plans import cancel_meal_plan, pause_meal_plan
from shop.sales.undoing.staff_refunds import refund_order
from shop.sales.undoing.voiding import void_payment
from shop.sales.upkeep.meal_work import book_standing_orders
from shop.shops.formats import format_day
from shop.subscriptions.memberships import current_membership
from shop.subscriptions.standing import standing_orders_of
from tests.support.meals import booked, january, kitchen, letters, set_clock, stand, subscribe
from tests.support.shopping import buy, buyer, change, claim, pay, plan, save, user


def test_renewing_starts_from_the_members_own_plan_and_period(pocket, visit):
    buy(plan("premium", Interval.YEARLY))
    member = visit("customer")
    member.get("/membership")
    assert member.follow("Renew or change plan").form("Subscribe")[1]["interval"] == "yearly"


def test_a_member_who_orders_again_is_told_of_the_payment_being_checked(pocket, visit):
    first = place(plan("premium", provider="bkash"), buyer())
    claim(first)
    member = visit("customer")
    assert member.get("/membership").text.count(first.label) == 1
    member.get("/plans")
    assert f"still checking your payment for order {first.label}" in member.press("Subscribe")


def test_staff_see_who_holds_a_plan_and_a_gift_starts_from_it(pocket, visit):
    staff = visit("admin")
    assert "customer@example.com" not in staff.get("/admin/customers?show=plan")
    buy(plan("premium"))
    assert "Premium Plan customer@example.com" in staff.get("/admin/customers?show=plan")
    assert "replaces Premium Plan at once" in staff.get(f"/admin/customers/{user('customer').uid}")


def test_an_empty_wallet_shows_the_plan_that_is_being_paid_for(tiffin, visit):
    order = place(plan("monthly-pro"), buyer())
    page = visit("customer").get("/wallet")
    assert order.label in page and "See the plans" not in page and "All 0" not in page


def test_a_paused_wallet_leads_with_resume_and_offers_no_meal(tiffin, visit, time):
    set_clock(time, 6)
    meals, _standing = subscribe(), stand()
    customer = visit("customer")
    assert "Add dinner" in customer.get("/wallet")
    pause_meal_plan(meals, by=user("customer"), cancel_meals=True)
    text = customer.get("/wallet").text
    assert text.index("Resume") < text.index("This week") and "Add dinner" not in text


def test_no_meal_is_offered_on_a_day_away(tiffin, time):
    set_clock(time, 6)
    subscribe()
    stand()
    go_away(user("customer"), january(8), january(8), by=user("customer"))
    days = week_of(user("customer")).days
    assert [days[january(day)][1].can_add for day in (8, 9)] == [False, True]


def test_a_fee_that_the_plan_does_not_cover_is_said_before_the_form(tiffin, visit):
    subscribe()
    cook = kitchen()
    change(cook, delivery_fee=2000)
    assert "your plan does not cover" in visit("customer").get(f"/schedule?kitchen={cook.uid}")


def monthly(key, amount):
    price = PlanPrice(interval=Interval.MONTHLY, currency="BDT", amount=amount)
    return save(Plan(kind=PlanKind.MEMBERSHIP, key=key, name=key, prices=[price]))


def problems_this_week():
    days = week_of(user("customer")).days.values()
    return [meal.problem for meals in days for meal in meals if meal.problem]


@pytest.mark.parametrize(("meals", "coming"), [("cancel", []), ("keep", [6, 7])])
def test_regular_meals_stop_with_the_plan_as_its_page_says(tiffin, visit, time, meals, coming):
    set_clock(time, 6)
    subscribe()
    stand()
    me = visit("customer")
    me.get("/wallet")
    assert "Your regular meals stop too" in me.follow("Cancel plan")
    me.press("Cancel plan", reason="Moving", meals=meals)
    book_standing_orders()
    assert (booked(), problems_this_week(), letters("meal_not_booked")) == (coming, [], [])
    assert "regular meals have stopped" in str(letters("subscription_cancelled"))


@pytest.mark.parametrize("order", [buy, lambda chosen: place(chosen, buyer())])
def test_regular_meals_go_on_for_another_plan_held_or_ordered(tiffin, visit, time, order):
    set_clock(time, 6)
    held, standing = subscribe(), stand()
    order(plan("weekly-starter"))
    assert "stop too" not in visit("customer").get(f"/wallet/plans/{held.uid}/cancellation")
    cancel_meal_plan(held, "", by=user("customer"))
    assert standing_orders_of(held.customer_id) == [standing]


def test_regular_meals_stop_with_a_refund_but_wait_for_an_undone_payment(tiffin, time):
    set_clock(time, 6)
    order, standing = buy(plan("monthly-pro")), stand()
    void_payment(balance_of(order).payments[0], "Wrong order", by=user("admin"))
    assert standing_orders_of(order.customer_id) == [standing]
    pay(order)
    refund_order(order, "Asked for", by=user("admin"))
    assert (standing_orders_of(order.customer_id), problems_this_week()) == ([], [])
    assert "stopped with it" in str(letters("standing_order_ended"))


def test_a_change_of_plan_gives_the_days_that_it_promised(pocket, visit, time):
    basic, plus = monthly("basic", 3000), monthly("plus", 6000)
    buy(plan("basic"))
    time.shift(timedelta(days=10))
    member = visit("customer")
    assert "extra day" not in member.get(f"/plans?plan={basic.uid}")
    page = member.get(f"/plans?plan={plus.uid}")
    assert "basic becomes about 10 extra days" in page
    buy(plan("plus"))
    held = current_membership(user("customer").id)
    assert held.days_left == 40
    assert f"lasts until {format_day(held.ends_at)}" in page


def test_staff_read_in_english_why_a_meal_was_missed(tiffin, visit, time):
    set_clock(time, 6)
    change(user("customer"), language="hi")
    stand()
    assert "वाउचर" in problems_this_week()[0]
    for hour in (9, 15):
        set_clock(time, 6, hour)
        staff = visit("admin")
        listed = f"/admin/kitchen-lists?kitchen={kitchen().uid}&day=2031-01-06&window=lunch"
        assert "enough vouchers" in staff.get(listed)
        page = staff.follow(buyer().address.name)
        assert "enough vouchers" in page
        assert "वाउचर" not in page
