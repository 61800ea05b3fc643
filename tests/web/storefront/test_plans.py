from shop.plans.models import Interval
from shop.sales.placing.place import place
from shop.sales.renewing.meal_changes import go_away
from shop.sales.renewing.meal_week import week_of
from shop.sales.undoing.meal_plans import pause_meal_plan
from tests.support.meals import january, kitchen, set_clock, stand, subscribe
from tests.support.shopping import buy, buyer, change, claim, plan, user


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
