from datetime import time as time_of_day
from datetime import timedelta

import pytest

from shop.attention.problems import dismiss_problem, open_problems
from shop.core import clock
from shop.jobs.sweep import sweep
from shop.operations.book_checks import nightly
from shop.operations.book_checks.nightly import check_books, check_books_nightly
from shop.payments.balance import balance_of
from shop.shops.current import current_shop
from tests.support.racing import race
from tests.support.shopping import buy, change, plan, user


@pytest.fixture
def runs(monkeypatch):
    """The shop's time at each reading of the books."""
    seen, read = [], nightly.differences

    def noted():
        seen.append(f"{clock.now().astimezone(current_shop().zone):%H:%M}")
        return read()

    monkeypatch.setattr(nightly, "differences", noted)
    return seen


def spoiled(order):
    return change(balance_of(order).payments[0], currency="USD")


def test_it_runs_once_a_night_and_once_after_an_outage(pocket, time, runs):
    time.move_to(clock.instant(pocket.today + timedelta(days=1), time_of_day(12), pocket.zone))
    for _hour in range(48):
        check_books_nightly()
        time.shift(timedelta(hours=1))
    time.shift(timedelta(days=5, hours=2))
    for _again in range(2):
        check_books_nightly()
    assert runs == ["12:00", "03:00", "03:00", "14:00"]


def test_a_check_that_died_is_taken_over_after_an_hour(pocket, time, runs, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(nightly, "differences", lambda: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            check_books_nightly()
    for minutes, expected in (59, 0), (1, 1):
        time.shift(timedelta(minutes=minutes))
        check_books_nightly()
        assert len(runs) == expected


def test_two_workers_check_once(install, pocket, time, runs, guard):
    check_books()
    time.shift(timedelta(days=1))
    with guard:
        race(install, [check_books_nightly] * 2)
        assert len(runs) == 2


def test_the_owner_is_told_until_the_books_are_clean(pocket, time):
    payment = spoiled(buy(plan("premium")))
    sweep()
    assert [(each.path, each.needs.name) for each in open_problems()] == [
        ("/admin/books", "MANAGE_SHOP")
    ]
    change(payment, currency="BDT")
    time.shift(timedelta(days=1))
    sweep()
    assert open_problems() == []


def test_a_dismissed_difference_stays_quiet_but_a_new_one_does_not(pocket):
    spoiled(buy(plan("premium")))
    check_books()
    dismiss_problem(open_problems()[0], by=user("admin"))
    check_books()
    assert open_problems() == []
    spoiled(buy(plan("premium")))
    check_books()
    assert len(open_problems()) == 1


def test_the_page_checks_now_and_leads_to_the_order(pocket, visit):
    owner, order = visit("admin"), buy(plan("premium"))
    assert "Not checked yet" in owner.get("/admin/books")
    assert "Everything adds up" in owner.press("Check now")
    spoiled(order)
    page = owner.press("Check now")
    assert f"Order {order.number} has a payment in another currency." in page
    assert order.label in owner.follow("Open the order")
