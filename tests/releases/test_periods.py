"""Memberships that the first release stored get periods, and keep their end dates."""

from shop.core import clock
from shop.core.scope import one
from shop.core.transactions import transaction
from shop.operations.book_checks import discrepancies
from shop.plans.models import Interval, Plan
from shop.sales.undoing.goodwill import give_plan
from shop.sales.undoing.staff_refunds import refund_order
from shop.subscriptions.memberships import current_membership, follow_periods
from shop.subscriptions.periods import periods_of
from tests.support.shopping import user

THEIRS = "customer_id = (SELECT id FROM users WHERE email = :email)"


def membership(name):
    return current_membership(user(name).id)


def refund(order):
    refund_order(order, "Asked for", by=user("admin"))


def test_each_membership_is_made_of_its_orders_and_gifts(upgraded):
    with upgraded.shop("pocket"):
        for name, parts in {
            "renewed": ["order held", "order held"],
            "changed": ["order held", "order held"],
            "refunded": ["order held", "order held", "order taken_back"],
            "extended": ["given_days held", "order held"],
            "gifted": ["given_plan held"],
            "undone": ["order taken_back"],
        }.items():
            found = periods_of(user(name).id)
            assert sorted(f"{each.source} {each.standing}" for each in found) == parts
            stored = membership(name).ends_at
            with transaction():
                follow_periods(user(name).id)
            assert membership(name).ends_at == stored


def test_a_refund_after_the_upgrade_takes_back_only_that_orders_unused_days(upgraded):
    with upgraded.shop("pocket"):
        for name in "renewed", "extended", "changed":
            ends_at = membership(name).ends_at
            refund(upgraded.order(f"first term of {name}"))
            assert membership(name).ends_at == ends_at > clock.now()
        for name, order in ("renewed", "renewal"), ("changed", "change of plan"):
            refund(upgraded.order(order))
            assert membership(name).is_free
        assert list(discrepancies()) == []


def test_days_that_nothing_accounts_for_are_kept_and_reported(released):
    moved = f"UPDATE subscriptions SET ends_at = '2099-01-01 00:00:00.000000' WHERE {THEIRS}"
    released.sql(moved, email="renewed@example.com")
    with released.upgrade().shop("pocket"):
        assert membership("renewed").ends_at.year == 2099
        assert list(discrepancies()) == [
            "renewed@example.com has days of Premium Plan that no order or gift accounts for."
        ]


def test_days_lost_to_another_orders_refund_are_reported_until_staff_make_up_for_them(released):
    refunded_at = "(SELECT MAX(revoked_at) FROM orders WHERE subscription_id = subscriptions.id)"
    ended = f"UPDATE subscriptions SET status = 'cancelled', cancelled_at = {refunded_at}"
    released.sql(f"{ended} WHERE {THEIRS}", email="refunded@example.com")
    with released.upgrade().shop("pocket"):
        assert membership("refunded") is None
        assert ["refunded@example.com lost days" in line for line in discrepancies()] == [True]
        premium = one(Plan, Plan.key == "premium")
        give_plan(user("refunded"), premium, Interval.MONTHLY, "Lost days", by=user("admin"))
        assert (membership("refunded").days_left, list(discrepancies())) == (30, [])
