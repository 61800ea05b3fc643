from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from shop.core import clock
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.plans.models import Interval, Plan, PlanKind, PlanPrice
from shop.pricing.basket import Benefit
from shop.sales.placing.place import place
from shop.sales.quoting.preview import preview
from shop.sales.upkeep.due_work import expire_due, send_reminders
from shop.subscriptions.memberships import current_membership, membership_record
from tests.support.shopping import (
    buy,
    buyer,
    change,
    change_shop,
    coupon,
    goods,
    mail,
    new_user,
    pay,
    plan,
    save,
    user,
)
from tests.support.sweeping import sweep


def at(month, day, hour=9):
    return datetime(2031, month, day, hour, tzinfo=UTC)


def membership():
    return current_membership(user("customer").id)


def mailed(topic):
    return [message for message in mail(topic) if message.recipient == "customer@example.com"]


def member_discount():
    return preview(goods("vitamin-d3"), buyer()).quote.member_discount


def test_renewing_early_adds_to_the_current_end(pocket, time):
    time.move_to(at(5, 21))
    buy(plan("premium"))
    assert membership().ends_at == at(6, 20)
    time.move_to(at(6, 11))
    buy(plan("premium"))
    assert membership().ends_at == at(7, 20)


@pytest.mark.parametrize("swept", [True, False])
def test_renewing_after_the_end_starts_from_the_approval(pocket, time, swept):
    time.move_to(at(1, 2))
    buy(plan("premium"))
    time.move_to(at(5, 10))
    if swept:
        expire_due()
    buy(plan("premium"))
    assert (membership().starts_at, membership().ends_at) == (at(5, 10), at(6, 9))


def test_a_year_is_365_days(pocket, time):
    buy(plan("premium", Interval.YEARLY))
    assert membership().ends_at == clock.now() + timedelta(days=365)


def test_a_change_of_plan_turns_the_unused_value_into_days(pocket, time):
    price = PlanPrice(interval=Interval.MONTHLY, currency="BDT", amount=99_800)
    save(Plan(kind=PlanKind.MEMBERSHIP, key="double", name="Double", prices=[price]))
    buy(plan("premium"))
    time.shift(timedelta(days=10))
    buy(plan("double"))
    assert membership().name == "Double"
    assert abs(membership().ends_at - clock.now() - timedelta(days=40)) < timedelta(minutes=1)


def test_a_plan_that_never_ends_is_not_given_up_for_one_that_does(vita):
    with pytest.raises(Refusal, match="never ends"):
        place(plan("gold"), buyer("member"))


def test_an_order_grants_the_plan_as_it_was_sold(pocket):
    order = place(plan("premium"), buyer())
    change(one(Plan, Plan.key == "premium"), name="Renamed", features={"max_budgets": 1})
    pay(order)
    assert (membership().name, membership().plan.features["max_budgets"]) == ("Premium Plan", 20)


def test_a_country_price_comes_before_the_general_one(pocket):
    premium = one(Plan, Plan.key == "premium")
    save(
        PlanPrice(plan_id=premium.id, interval="monthly", country="NP", currency="BDT", amount=100)
    )
    guest = buyer().__class__()
    assert preview(plan("premium", country="NP"), guest).quote.total == 100
    assert preview(plan("premium", country="BD"), guest).quote.total == 49_900


def test_member_prices_end_with_the_term_even_while_the_worker_is_off(vita, time, visit):
    sweep()
    buy(plan("gold"))
    assert member_discount() == 765
    time.shift(timedelta(days=32))
    assert member_discount() == 0
    assert "renewals have stopped" in visit("admin").get("/admin/payments")
    sweep()
    assert "renewals have stopped" not in visit("admin").get("/admin/payments")
    assert membership_record(user("customer").id).is_free
    assert len(mailed("subscription_expired")) == 1


def test_a_grace_period_keeps_the_plan_past_its_end(vita, time):
    change_shop(grace_days=3)
    buy(plan("gold"))
    time.shift(timedelta(days=32))
    expire_due()
    assert (member_discount(), membership().in_grace) == (765, True)
    time.shift(timedelta(days=1))
    assert (member_discount(), membership()) == (0, None)


def test_two_terms_swept_hourly_give_exactly_two_reminders(pocket, time):
    for _term in range(2):
        buy(plan("premium"))
        time.move_to(membership().ends_at - timedelta(days=7, hours=3))
        for _hour in range(48):
            send_reminders()
            time.shift(timedelta(hours=1))
    assert len(mailed("subscription_expiring")) == 2


def test_a_coupon_for_three_cycles_is_one_use_and_three_discounts(pocket):
    deal = coupon(benefit=Benefit.PERCENTAGE, percent=Decimal(50), cycles=3, per_customer_limit=1)
    codes = ("DEAL", "", "deal", "")
    totals = [buy(plan("premium", coupon_code=code)).total for code in codes]
    assert (totals, deal.times_used) == ([24_950, 24_950, 24_950, 49_900], 1)


def test_expiry_works_through_more_than_one_batch(pocket, time, monkeypatch):
    monkeypatch.setattr("shop.sales.upkeep.due_work.BATCH", 2)
    time.shift(timedelta(days=400))
    expire_due()
    for _each in range(5):
        buy(plan("premium"), new_user())
    time.shift(timedelta(days=30))
    assert [expire_due().subscriptions for _again in range(2)] == [5, 0]
