from datetime import timedelta

import pytest

from shop.core.errors import Refusal
from shop.core.scope import one
from shop.operations.book_checks import discrepancies
from shop.payments.models import Payment
from shop.plans.models import Plan
from shop.sales.undoing import meal_plans
from shop.sales.undoing.goodwill import give_days
from shop.sales.undoing.voiding import void_payment
from shop.sales.upkeep.due_work import expire_due, send_reminders
from tests.support.meals import balance, letters, lunch, renew, set_clock, subscribe
from tests.support.shopping import buy, change, pay, user

MONTH = timedelta(days=30)


@pytest.fixture(autouse=True)
def _in_january(tiffin, time):
    set_clock(time, 6)
    yield
    assert list(discrepancies()) == []


def test_renewing_early_loses_no_day_and_gives_its_vouchers_at_once(time):
    first = subscribe()
    time.shift(timedelta(days=27))
    second = renew()
    assert (second.starts_at, second.ends_at, balance()) == (
        first.ends_at,
        first.ends_at + MONTH,
        120,
    )
    with pytest.raises(Refusal, match="already renewed"):
        renew()
    assert list(discrepancies()) == []
    time.shift(timedelta(days=4))
    send_reminders()
    expire_due()
    assert (first.status, second.status) == ("expired", "active")
    assert letters("subscription_expired") == letters("meal_plan_ending") == []
    with pytest.raises(Refusal, match="already have an active subscription"):
        subscribe()


def test_a_pause_or_a_gift_of_days_moves_the_renewal_on_too(time):
    first, me = subscribe(), user("customer")
    meal_plans.pause_meal_plan(first, by=me)
    time.shift(timedelta(days=2))
    second = renew()
    assert balance() == 0
    time.shift(timedelta(days=3))
    meal_plans.resume_meal_plan(first, by=me)
    give_days(first, 2, "Late", by=user("admin"))
    assert (first.days_left, second.ends_at - first.ends_at, balance()) == (32, MONTH, 120)


@pytest.mark.parametrize("which", [0, 1])
def test_each_term_is_cancelled_and_refunded_by_itself(which):
    terms = subscribe(), renew()
    outcome = meal_plans.cancel_meal_plan(terms[which], "", by=user("customer"))
    assert (outcome.refund.minor, balance(), terms[1 - which].is_running) == (299_900, 60, True)


@pytest.mark.parametrize("which", [0, 1])
def test_either_terms_payment_can_be_undone_and_made_again(which):
    order = meal_plans.purchase_of((subscribe(), renew())[which])
    void_payment(one(Payment, Payment.order_id == order.id), "Mistake", by=user("admin"))
    assert balance() == 60
    assert (pay(order).status, balance()) == ("paid", 120)


def test_few_vouchers_and_the_plans_end_send_one_notice_with_a_link_to_renew(time, visit):
    subscribe("weekly-starter")
    buy(lunch(4, vouchers=4))
    send_reminders()
    assert letters("meal_plan_ending") == []
    buy(lunch(vouchers=1))
    send_reminders()
    time.shift(timedelta(days=5))
    send_reminders()
    (letter,) = letters("meal_plan_ending")
    assert "You have 2 vouchers left" in letter.text
    customer = visit("customer")
    link = next(word for word in letter.text.split() if "/plans?plan=" in word)
    assert "Renewing adds to the days" in customer.get(link)
    assert "₹499.00" in customer.press("Subscribe")
    assert customer.page.path.startswith("/orders/")


def test_the_reminder_of_an_archived_plan_says_what_is_on_offer(time):
    subscribe()
    change(one(Plan, Plan.key == "monthly-pro"), archived=True)
    time.shift(timedelta(days=28))
    send_reminders()
    (letter,) = letters("meal_plan_ending")
    assert "no longer sold. You can choose from: Weekly Starter, Family Pack." in letter.text
    assert "Renew" not in letter.text
