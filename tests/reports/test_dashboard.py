from datetime import UTC, datetime, timedelta

import pytest

from shop.accounts.roles import Role
from shop.core import clock
from shop.core.money import Money
from shop.core.scope import every, one
from shop.jobs.sweep import sweep
from shop.outbox.models import MessageStatus
from shop.payments.models import Payment
from shop.plans.models import Plan, PlanKind
from shop.reports.dashboard import figures, figures_as_json
from shop.sales.paying.claims import approve_claim
from shop.sales.placing.place import place
from shop.sales.settling.settle import Receipt, settle
from shop.sales.undoing.cancel import cancel_order
from shop.vouchers.models import Voucher, VoucherStatus
from shop.web.backoffice.charts import bar_chart
from tests.support.shopping import (
    buy,
    buyer,
    change,
    claim,
    goods,
    mail,
    new_user,
    plan,
    user,
)


@pytest.fixture
def later(time):
    """Years after the demo's own history, at 23:30 UTC."""
    time.move_to(datetime(clock.now().year + 5, 1, 10, 23, 30, tzinfo=UTC))
    return time


def test_revenue_is_real_money_less_refunds_on_the_shops_days(vita, later):
    buy(goods("shaker-bottle"))
    returned = buy(goods("limited-tin"))
    voided = buy(goods("shaker-bottle"))
    change(one(Payment, Payment.order_id == voided.id), voided_at=clock.now())
    pretend = place(goods("shaker-bottle"), buyer())
    settle(pretend, Receipt("test", "T1", Money(pretend.total, "EUR")))
    later.shift(timedelta(days=1))
    for order in (returned, pretend):
        cancel_order(order, "Returned", by=None)
    (euros,) = figures_as_json(3)["revenue"]
    assert [(day["day"][5:], day["net"]) for day in euros["days"]] == [
        ("01-10", "0.00"),
        ("01-11", "78.65"),
        ("01-12", "-48.40"),
    ]
    assert (euros["net"], euros["test_payments"]) == ("30.25", "30.25")


def test_currencies_and_shops_are_never_added_together(install, vita, later):
    order = buy(goods("shaker-bottle"))
    change(one(Payment, Payment.order_id == order.id), currency="USD")
    assert [(each.currency, each.net) for each in figures().revenue] == [("EUR", 0), ("USD", 3025)]
    with install.shop("pocket"):
        assert [(each.currency, each.net) for each in figures().revenue] == [("BDT", 0)]


def test_claims_show_their_age_and_their_time_to_approval(vita, later):
    claims = [claim(place(goods("shaker-bottle"), buyer())) for _each in range(4)]
    for each in claims[:3]:
        later.shift(timedelta(hours=1))
        approve_claim(each, by=user("admin"))
    found = figures()
    assert (found.approvals.median_seconds, found.approvals.p90_seconds) == (7200, 10_800)
    assert list(found.waiting.by_age.values()) == [0, 1, 0, 3]


@pytest.mark.parametrize("swept", [False, True])
def test_churn_follows_dates_and_ignores_the_free_plan(pocket, later, swept):
    leaves, renews, returns = (new_user() for _each in range(3))
    for member in (leaves, renews, renews, returns):
        buy(plan("premium"), member)
    later.shift(timedelta(days=55))
    if swept:
        sweep()
    buy(plan("premium"), returns)
    members = figures().subscribers[0]
    assert (members.active, members.expiring, members.lost, members.at_start) == (2, 1, 1, 3)
    assert members.churn_percent == 33.3


def test_unredeemed_vouchers_are_worth_their_share_of_the_price(tiffin, later):
    order = buy(plan(every(Plan, Plan.kind != PlanKind.MEMBERSHIP)[0].key))
    vouchers = every(Voucher, Voucher.subscription_id == order.subscription_id)
    for voucher in vouchers[::2]:
        change(voucher, status=VoucherStatus.CANCELLED)
    (owed,) = figures().vouchers
    assert (len(vouchers), order.total) == (7, 49_900)
    assert (owed.count, owed.value) == (3, 21_386)


def test_coupon_use_counts_paid_orders(vita, later):
    buy(goods("shaker-bottle", coupon_code="FIXED5"))
    place(goods("shaker-bottle", coupon_code="FIXED5"), buyer())
    assert figures_as_json()["coupons"] == [
        {"code": "FIXED5", "currency": "EUR", "orders": 1, "discount": "5.00", "sales": "24.20"}
    ]


def test_the_page_has_a_described_chart_and_the_same_figures_as_json(vita, visit):
    staff = visit("admin")
    page = staff.get("/admin/dashboard")
    assert "Revenue by day" in page.soup.select_one(".chart svg")["aria-label"]
    assert not page.soup.select("[style]")
    answer = staff.client.get(f"{staff.root}/admin/dashboard.json").json
    assert f"€{answer['revenue'][0]['net']}" in page.text.replace(",", "")
    assert staff.get("/admin/dashboard.json?days=999").status == 400
    assert visit("customer").get("/admin/dashboard.json").status == 403


def test_the_owner_retries_failed_mail_and_a_manager_only_sees_the_count(vita, visit):
    place(goods("shaker-bottle"), buyer())
    change(mail()[0], status=MessageStatus.FAILED, last_error="550 No such user")
    new_user("manager", role=Role.MANAGER)
    page = visit("manager").get("/admin/dashboard")
    assert "Mail failed 1" in page and "550" not in page
    owner = visit("admin")
    owner.get("/admin/dashboard")
    owner.follow("All failed mail")
    assert "550 No such user" in owner.follow("Order placed")
    owner.press("Send it again")
    assert "Mail failed 0" in owner.get("/admin/dashboard")


def test_a_day_of_refunds_hangs_below_the_zero_line():
    chart = bar_chart([300, -100])
    assert [(bar.y, bar.height) for bar in chart.bars] == [(0, 75), (75, 25)]
    assert chart.lines == [(300, 0), (200, 25), (100, 50), (0, 75), (-100, 100)]
