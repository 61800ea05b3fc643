import re
from datetime import UTC, date, datetime, timedelta

import pytest

from shop.catalog.kitchens import MealWindow
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import every, one
from shop.payments.balance import balance_of
from shop.plans.models import Plan
from shop.sales.fulfilling.kitchen_list import kitchen_list
from shop.sales.placing.place import place
from shop.sales.quoting.preview import preview
from shop.sales.undoing import meal_plans
from shop.sales.undoing.cancel import cancel_order, cancel_own_order
from shop.sales.upkeep.due_work import expire_due
from shop.vouchers.models import Voucher
from shop.vouchers.rules import refund_for
from shop.vouchers.wallet import wallet_summary
from tests.support.meals import THALI, balance, lunch, subscribe
from tests.support.shopping import buy, buyer, change, goods, new_user, user, variant

# 15:30 in Kolkata.
JANUARY_10 = datetime(2031, 1, 10, 10, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _in_january(tiffin, time):
    time.move_to(JANUARY_10)


@pytest.mark.parametrize(
    ("used", "refund"), [(0, "2999"), (6, "2399.20"), (15, "1499.50"), (16, None)]
)
def test_each_share_used_forfeits_twice_that_share(used, refund):
    paid = Money.parse("2999", "INR")
    assert refund_for(paid, used=used, issued=60) == (refund and Money.parse(refund, "INR"))


def test_payment_issues_vouchers_that_last_to_the_end_of_the_plans_last_month():
    subscription = subscribe()
    codes = {v.code for v in every(Voucher, Voucher.subscription_id == subscription.id)}
    assert len(codes) == 60
    assert all(re.fullmatch(r"VCH-[A-Z0-9]{5}-[A-Z0-9]{5}", code) for code in codes)
    assert subscription.vouchers_expire_at == datetime(2031, 2, 28, 18, 29, 59, tzinfo=UTC)


def test_a_plan_is_not_bought_twice_while_it_runs(time):
    subscribe()
    with pytest.raises(Refusal, match="already have an active subscription"):
        subscribe()
    time.shift(timedelta(days=30))
    subscribe()
    assert balance() == 120


def test_vouchers_outlive_the_plan_and_lapse_by_date_without_the_job(time):
    subscription = subscribe()
    time.shift(timedelta(days=35))
    expire_due()
    assert (subscription.status, buy(lunch(vouchers=1)).total) == ("expired", 0)
    time.move_to(subscription.vouchers_expire_at + timedelta(seconds=1))
    assert wallet_summary(user("customer").id).by_status == {"expired": 59, "redeemed": 1}


def test_vouchers_cover_main_courses_and_the_rest_is_paid_as_usual():
    subscribe()
    curd = variant("annapurna-kitchen-curd")
    order = place(lunch(3, vouchers=2).plus(curd.product_id, curd.id, 1), buyer())
    assert (order.voucher_cover, order.total, order.status) == (24_000, 14_500, "awaiting_payment")
    assert balance() == 58


def test_an_order_takes_at_most_ten_vouchers_and_the_on_demand_menu_none():
    subscribe()
    assert preview(lunch(12, vouchers=12), buyer()).quote.vouchers == 10
    biryani = lunch(dish="annapurna-kitchen-veg-biryani", vouchers=1)
    assert preview(biryani, buyer()).quote.vouchers == 0


def test_the_soonest_to_expire_are_spent_first():
    subscribe()
    weekly = subscribe("weekly-starter")
    order = buy(lunch(2, vouchers=2))
    assert {v.subscription_id for v in every(Voucher, Voucher.order_id == order.id)} == {weekly.id}


def test_a_dinner_voucher_does_not_buy_lunch():
    change(one(Plan, Plan.key == "weekly-starter"), voucher_window=MealWindow.DINNER)
    subscribe("weekly-starter")
    assert preview(lunch(vouchers=1), buyer()).quote.vouchers == 0
    assert buy(lunch(vouchers=1, meal_window=MealWindow.DINNER)).total == 0


def test_an_order_sent_after_the_cutoff_is_refused_and_never_moved(time, visit):
    subscribe()
    time.move_to(datetime(2031, 1, 11, 5, 28, tzinfo=UTC))
    customer = visit("customer")
    customer.get(f"/meals/{variant(THALI).product.kitchen.uid}")
    customer.press("Add Veg Thali")
    customer.press("Update prices", use_vouchers="on")
    time.shift(timedelta(minutes=3))
    page = customer.place_order(phone="9000000001")
    assert (page.status, balance()) == (422, 60)
    assert "closed at 11:00" in page.read("[role=alert]")
    assert page.soup.select_one("#meal_day [selected]")["value"] == "2031-01-11"


def test_cancelling_before_the_cutoff_restores_the_vouchers_and_after_it_only_staff_can(time):
    subscribe()
    early, late = buy(lunch(2, vouchers=2)), buy(lunch(vouchers=1))
    cancel_own_order(early, by=None)
    assert balance() == 59
    time.shift(timedelta(days=2))
    with pytest.raises(Refusal, match="no longer be cancelled"):
        cancel_own_order(late, by=None)
    cancel_order(late, "Out of gas", by=user("admin"))
    reasons = {v.restoration_reason for v in every(Voucher, Voucher.status == "restored")}
    assert (balance(), reasons) == (60, {"Cancelled by the customer", "Out of gas"})


def test_cancelling_a_plan_cancels_its_vouchers_and_owes_the_refund():
    subscription = subscribe()
    buy(lunch(10, vouchers=10))
    eaten = buy(lunch(5, vouchers=5))
    with pytest.raises(Refusal, match="refund has changed"):
        meal_plans.cancel_meal_plan(subscription, "", by=user("customer"), refund_shown=299_900)
    outcome = meal_plans.cancel_meal_plan(subscription, "Moving", by=user("customer"))
    assert (outcome.vouchers_cancelled, balance()) == (45, 0)
    assert [(r.amount, r.status) for r in balance_of(outcome.order).refunds] == [(149_950, "owed")]
    cancel_own_order(eaten, by=None)
    assert balance() == 0


def test_a_pause_stops_redemption_and_moves_both_dates_on(time):
    subscription = subscribe()
    ends_at, expires_at = subscription.ends_at, subscription.vouchers_expire_at
    meal_plans.pause_meal_plan(subscription, by=user("customer"))
    time.shift(timedelta(days=90))
    expire_due()
    assert (balance(), subscription.days_left) == (0, 30)
    meal_plans.resume_meal_plan(subscription, by=user("customer"))
    assert subscription.ends_at - ends_at == subscription.vouchers_expire_at - expires_at
    assert (subscription.ends_at - ends_at, balance()) == (timedelta(days=90), 60)


def test_given_vouchers_count_as_used_and_stay_with_the_family_member(visit):
    subscription, sister = subscribe("family-pack"), new_user("sister")
    customer = visit("customer")
    customer.get("/wallet")
    customer.follow("Give vouchers")
    assert "another person's account" in customer.press("Give", email="x@example.com", vouchers="1")
    assert "not have that many" in customer.press("Give", email=sister.email, vouchers="121")
    assert "You gave 12 vouchers" in customer.press("Give", vouchers="12")
    outcome = meal_plans.cancel_meal_plan(subscription, "", by=user("customer"))
    assert (outcome.refund, balance(sister)) == (Money(439_920, "INR"), 12)


def test_only_a_shareable_plans_vouchers_can_be_given():
    with pytest.raises(Refusal, match="cannot be shared"):
        meal_plans.give_vouchers(subscribe(), "admin@example.com", 1, by=user("customer"))


def test_the_wallet_warns_of_expiry_and_filters_by_status(time, visit):
    subscription = subscribe("weekly-starter")
    buy(lunch(2, vouchers=2))
    time.move_to(subscription.vouchers_expire_at - timedelta(days=3))
    customer = visit("customer")
    assert "5 vouchers expire on 31 Jan 2031" in customer.get("/wallet")
    assert "2 of 7 used" in customer.page
    assert len(customer.get("/wallet?status=redeemed").soup.select("#vouchers li")) == 2


def test_the_kitchens_list_counts_only_confirmed_orders(visit):
    buy(lunch(2))
    buy(lunch(3), new_user())
    place(lunch(9), buyer())
    buy(lunch(meal_window=MealWindow.DINNER))
    kitchen, day = variant(THALI).product.kitchen, date(2031, 1, 12)
    assert kitchen_list(kitchen, day, MealWindow.LUNCH).dishes == [("Veg Thali", 5)]
    page = visit("admin").get(f"/admin/kitchen-lists?kitchen={kitchen.uid}&day={day}")
    assert "To cook Veg Thali 5" in page


def test_dishes_from_two_kitchens_do_not_make_one_order():
    with pytest.raises(Refusal, match="cannot be delivered together"):
        place(goods(THALI, "green-bowl-rajma-bowl"), buyer())
