from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from shop.core import clock
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.core.transactions import transaction
from shop.operations.book_checks import discrepancies
from shop.payments.balance import balance_of
from shop.plans.models import Interval, Plan, PlanKind, PlanPrice
from shop.sales.undoing.goodwill import give_days, give_plan, take_back_gift
from shop.sales.undoing.staff_refunds import refund_order
from shop.sales.undoing.voiding import void_payment
from shop.sales.upkeep.due_work import expire_due
from shop.sales.upkeep.personal_data import Person, erase_person
from shop.shops.current import current_shop
from shop.subscriptions import memberships
from shop.subscriptions.memberships import current_membership
from shop.subscriptions.models import Subscription
from shop.subscriptions.periods import Standing, period_of, periods_of
from tests.support.shopping import buy, change, change_shop, coupon, goods, pay, plan, save, user

MONTH, YEAR, LIFE = Interval.MONTHLY, Interval.YEARLY, Interval.ONE_TIME
AMSTERDAM = ZoneInfo("Europe/Amsterdam")


def offer(key, *prices):
    listed = [PlanPrice(interval=each, currency=code, amount=n) for each, code, n in prices]
    return save(Plan(kind=PlanKind.MEMBERSHIP, key=key, name=key, prices=listed))


@pytest.fixture
def club(pocket, time):
    """A day of basic costs 1.00, of plus 2.00 and of top 4.00."""
    offer("basic", (MONTH, "BDT", 3000), (YEAR, "BDT", 36_500), (LIFE, "BDT", 200_000))
    offer("plus", (MONTH, "BDT", 6000), (LIFE, "BDT", 400_000))
    offer("top", (MONTH, "BDT", 12_000))
    yield
    assert list(discrepancies()) == []


@pytest.fixture
def wait(time):
    return lambda days: time.shift(timedelta(days=days))


def membership():
    return current_membership(user("customer").id)


def held():
    """The plan, and its days left."""
    if (now_held := membership()) is None or now_held.is_free:
        return "free"
    return now_held.name, now_held.ends_at and (now_held.ends_at - clock.now()) / timedelta(days=1)


def refund(order):
    refund_order(order, "Asked for", by=user("admin"))


def undo(order):
    void_payment(balance_of(order).payments[0], "Never arrived", by=user("admin"))


def give(key, interval=MONTH):
    give_plan(user("customer"), one(Plan, Plan.key == key), interval, "Sorry", by=user("admin"))


@pytest.mark.parametrize("key", ["basic", "plus"])
def test_refunding_a_lifetime_leaves_the_year_that_was_paid_before_it(club, wait, key):
    buy(plan("basic", YEAR))
    wait(1)
    lifetime = buy(plan(key, LIFE))
    assert held() == (key, None)
    refund(lifetime)
    assert held() == ("basic", 364)


def test_a_year_runs_on_beneath_a_lifetime_and_its_refund_leaves_the_lifetime(club, wait):
    year, _month = buy(plan("basic", YEAR)), buy(plan("basic"))
    lifetime = buy(plan("plus", LIFE))
    wait(100)
    refund(year)
    assert held() == ("plus", None)
    wait(10)
    refund(lifetime)
    assert held() == ("basic", 20)


def test_refunding_a_second_lifetime_returns_to_the_first(club):
    buy(plan("basic", LIFE))
    refund(buy(plan("plus", LIFE)))
    assert held() == ("basic", None)


def test_refunding_year_two_after_a_change_of_plan_takes_the_days_it_became(club, wait):
    first, second = (buy(plan("basic", YEAR)) for _each in range(2))
    wait(366)
    buy(plan("plus"))
    refund(first)
    assert held() == ("plus", 182 + 30)
    refund(second)
    assert held() == ("plus", 30)


@pytest.mark.parametrize(("day", "left"), [(31, 29), (29, 30)])
def test_refunding_the_first_month_leaves_all_that_is_left_of_the_second(club, wait, day, left):
    first = buy(plan("basic"))
    wait(29)
    buy(plan("basic"))
    wait(day - 29)
    refund(first)
    assert held() == ("basic", left)


@pytest.mark.parametrize(
    ("cheap", "dear"),
    [((), ((MONTH, "BDT", 15_000),)), (((MONTH, "USD", 200),), ())],
    ids=["the old currency", "the new currency"],
)
def test_a_change_of_currency_converts_by_prices_that_the_plans_share(club, cheap, dear):
    offer("cheap", (YEAR, "BDT", 36_500), *cheap)
    offer("dear", (MONTH, "USD", 1000))
    for interval, currency, amount in dear:
        price = PlanPrice(interval=interval, currency=currency, amount=amount, country="NP")
        price.plan_id = one(Plan, Plan.key == "dear").id
        save(price)
    buy(plan("cheap", YEAR))
    give("dear")
    assert held() == ("dear", 365 / 5 + 30)


def test_with_no_shared_currency_the_old_term_runs_out_first(club, wait):
    offer("dear", (MONTH, "USD", 1000))
    buy(plan("basic", YEAR))
    give("dear")
    assert held() == ("basic", 395)
    wait(364)
    expire_due()
    assert held() == ("basic", 31)
    wait(1)
    expire_due()
    assert held() == ("dear", 30)


def test_refunding_the_term_that_runs_out_first_starts_the_next_plan_at_once(club, wait):
    offer("dear", (MONTH, "USD", 1000))
    year = buy(plan("basic", YEAR))
    give("dear")
    wait(3)
    refund(year)
    assert held() == ("dear", 30)


@pytest.mark.parametrize(
    "selection", [lambda: plan("gold"), lambda: goods("vitamin-d3", term_days=30)]
)
def test_days_are_the_shops_when_the_clocks_go_back(vita, time, selection):
    time.move_to(datetime(2027, 10, 10, 0, 30, tzinfo=AMSTERDAM).astimezone(UTC))
    order = buy(selection())
    bought = one(Subscription, Subscription.id == order.subscription_id)
    assert bought.ends_at == datetime(2027, 11, 9, 0, 30, tzinfo=AMSTERDAM)
    assert (bought.days_left, list(discrepancies())) == (30, [])


def test_a_meal_plans_days_and_given_days_are_the_shops_too(tiffin, time):
    change_shop(time_zone="Europe/Amsterdam")
    time.move_to(datetime(2027, 3, 25, 23, 30, tzinfo=AMSTERDAM).astimezone(UTC))
    meals = one(Subscription, Subscription.id == buy(plan("weekly-starter")).subscription_id)
    assert meals.ends_at == datetime(2027, 4, 1, 23, 30, tzinfo=AMSTERDAM)
    give_days(meals, 220, "Sorry", by=user("admin"))
    assert meals.ends_at == datetime(2027, 11, 7, 23, 30, tzinfo=AMSTERDAM)
    assert f"{meals.vouchers_expire_at.astimezone(current_shop().zone):%T}" == "23:59:59"


def test_undoing_a_change_of_plan_returns_to_the_old_record_and_its_days(club, wait):
    buy(plan("basic", YEAR))
    before = membership()
    swap = buy(plan("plus"))
    wait(10)
    undo(swap)
    assert (held(), membership()) == (("basic", 365 - 20), before)


def test_several_changes_of_plan_unwind_in_any_order(club):
    _year, plus, top = buy(plan("basic", YEAR)), buy(plan("plus")), buy(plan("top"))
    assert held() == ("top", 365 / 4 + 15 + 30)
    refund(plus)
    assert held() == ("top", 365 / 4 + 30)
    refund(top)
    assert held() == ("basic", 365)


def test_given_days_outlast_a_refund_and_keep_their_worth_through_a_change(club):
    first = buy(plan("basic"))
    give_days(membership(), 10, "Outage", by=user("admin"))
    second = buy(plan("plus"))
    assert held() == ("plus", 15 + 5 + 30)
    refund(first)
    refund(second)
    assert held() == ("basic", 10)


def test_days_that_cost_nothing_become_none_but_return_if_the_change_is_undone(club, wait):
    coupon(amount=3000)
    buy(plan("basic", coupon_code="DEAL"))
    swap = buy(plan("plus"))
    assert held() == ("plus", 30)
    wait(1)
    undo(swap)
    assert held() == ("basic", 30)


def test_an_order_that_is_undone_and_paid_again_gives_its_days_once(club, wait):
    order = buy(plan("basic"))
    for left in (20, 10):
        wait(10)
        undo(order)
        assert held() == "free"
        wait(3)
        pay(order)
        assert held() == ("basic", left)
    undo(order)
    assert held() == "free"


def test_correcting_an_earlier_orders_payment_does_not_change_the_plan_back(club, wait):
    first, _second = buy(plan("basic")), buy(plan("plus"))
    wait(5)
    undo(first)
    pay(first)
    assert held() == ("plus", 10 + 30)


def test_undoing_a_renewal_returns_the_member_to_their_grace_days(club, wait):
    change_shop(grace_days=3)
    buy(plan("basic"))
    wait(31)
    undo(buy(plan("basic")))
    assert (held(), membership().in_grace) == (("basic", -1), True)
    give_days(membership(), 5, "Sorry", by=user("admin"))
    assert held() == ("basic", 4)


@pytest.mark.parametrize("swept", [True, False])
def test_refunding_a_term_that_lapsed_leaves_a_later_one_alone(club, wait, swept):
    old = buy(plan("basic"))
    wait(40)
    if swept:
        expire_due()
    buy(plan("basic"))
    refund(old)
    assert held() == ("basic", 30)


def test_erasure_ends_every_period_and_a_later_refund_revives_none(club):
    customer = user("customer")
    year, lifetime = buy(plan("basic", YEAR)), buy(plan("plus", LIFE))
    erase_person(Person(customer, customer.email), by=user("admin"))
    refund(lifetime)
    assert (period_of(year).standing, current_membership(customer.id).is_free) == ("ended", True)


@pytest.mark.parametrize("days", [12, 45])
def test_an_end_set_through_the_released_function_holds_through_a_renewal(club, days):
    buy(plan("basic"))
    with transaction():
        memberships.set_end(membership(), clock.now() + timedelta(days=days))
    buy(plan("basic"))
    assert held() == ("basic", days + 30)


def test_a_term_that_a_reseller_stretched_is_taken_back_whole(club):
    buy(plan("basic"))
    order = buy(plan("basic"))
    undo(order)
    change(order, plan=replace(order.plan, days=32))
    pay(order)
    assert held() == ("basic", 62)
    refund(order)
    assert held() == ("basic", 30)


def test_staff_see_which_order_or_gift_gave_which_days(club, visit):
    kept, refunded = buy(plan("basic")), buy(plan("basic"))
    give_days(membership(), 10, "Outage", by=user("admin"))
    refund(refunded)
    page = visit("admin").get(f"/admin/customers/{user('customer').uid}")
    for words in f"Order {kept.label}", f"Order {refunded.label} Taken back", "Days given":
        assert words in page


def last_period():
    return max(periods_of(user("customer").id), key=lambda each: each.id)


def take_back(period):
    take_back_gift(period, "Wrong customer", by=user("admin"))


@pytest.mark.parametrize(
    ("key", "interval", "left"), [("basic", MONTH, 25), ("plus", MONTH, 20), ("plus", LIFE, 25)]
)
def test_taking_back_a_gift_leaves_what_was_paid_for(club, wait, key, interval, left):
    buy(plan("basic"))
    give(key, interval)
    wait(5)
    take_back(last_period())
    assert held() == ("basic", left)


def test_taking_back_a_gift_costs_later_orders_and_gifts_nothing(club, wait):
    give("basic")
    gift = last_period()
    buy(plan("basic"))
    give_days(membership(), 4, "Outage", by=user("admin"))
    wait(10)
    take_back(gift)
    assert held() == ("basic", 34)
    take_back(last_period())
    assert held() == ("basic", 30)


def test_only_a_gift_with_days_left_is_taken_back(club, wait):
    give("basic")
    used_up = last_period()
    bought = period_of(buy(plan("basic")))
    give("basic")
    taken = last_period()
    take_back(taken)
    wait(31)
    for period in (used_up, bought, taken):
        with pytest.raises(Refusal, match="Only a gift"):
            take_back(period)
    assert held() == ("basic", 29)


def test_the_check_holds_gifts_against_the_record_of_who_took_them_back(club):
    give("basic")
    gift = last_period()
    change(gift, standing=Standing.TAKEN_BACK)
    assert "that nobody took back" in str(list(discrepancies()))
    change(gift, standing=Standing.HELD)
    take_back(gift)
    assert held() == "free"
    change(gift, standing=Standing.HELD)
    assert "that was taken back" in str(list(discrepancies()))
    change(gift, standing=Standing.TAKEN_BACK)
