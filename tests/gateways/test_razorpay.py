from datetime import timedelta

import pytest

from shop.core.money import Money
from shop.payments.balance import balance_of
from shop.payments.gateways.registry import gateway_for
from shop.payments.providers import PROVIDERS
from shop.sales.paying.online_payment import come_back
from shop.sales.quoting.preview import preview
from shop.sales.upkeep.gateway_work import do_gateway_work, refresh_order
from shop.shops.models import WalletMenu
from tests.support.gateways.paying import begin, hear, last_attempt, turn_on, work_after
from tests.support.shopping import buyer, goods, plan
from tests.support.sweeping import sweep


@pytest.fixture
def razorpay(pocket, connect):
    return connect("razorpay")


def start():
    return begin(plan("premium", provider="razorpay"))


def test_a_meal_plan_is_bought_in_paise(tiffin, connect, visit):
    server, customer = connect("razorpay"), visit("customer")
    customer.get("/plans?provider=razorpay")
    customer.press("Subscribe")
    assert server.links[last_attempt().reference]["amount"] == 49_900
    assert "Your order is confirmed" in customer.get(server.pay(last_attempt().reference))


def test_razorpay_is_offered_only_for_a_rupee_or_more(vita, connect):
    connect("razorpay")
    assert [p.key for p in preview(goods("shaker-bottle"), buyer()).providers] == ["bank"]
    assert PROVIDERS["razorpay"].amount_problem(Money(99, "INR"))


def test_starting_twice_finds_the_link_that_was_made(razorpay):
    attempt = start()
    assert gateway_for("razorpay").start(attempt).reference == attempt.reference
    assert len(razorpay.links) == 1


def test_a_bank_that_confirms_after_the_order_expired_still_pays_it(razorpay, time):
    attempt = start()
    razorpay.decline(attempt.reference)
    time.shift(timedelta(hours=49))
    sweep()
    do_gateway_work()
    assert (attempt.order.status, attempt.status) == ("expired", "closed")
    razorpay.confirm_late()
    work_after(time, hours=20)
    assert attempt.order.status == "paid"


def test_a_cancelled_link_is_asked_about_for_three_days_only(razorpay, time):
    attempt = start()
    time.shift(timedelta(hours=49))
    sweep()
    do_gateway_work()
    work_after(time, days=3, hours=1)
    assert attempt.check_at is None


def test_a_payments_own_webhook_finds_its_order(razorpay, visit):
    attempt = start()
    razorpay.decline(attempt.reference)
    razorpay.confirm_late()
    (payment,) = razorpay.payments.values()
    hear(visit(), razorpay, razorpay.event("payment.captured", payment=payment))
    assert attempt.order.status == "paid"


def test_more_than_ten_refunds_are_all_read(razorpay):
    attempt = start()
    razorpay.pay(attempt.reference)
    come_back(attempt, "")
    for amount in range(101, 113):
        razorpay.refund_in_dashboard(attempt, amount)
    refresh_order(attempt.order)
    assert [each.amount for each in balance_of(attempt.order).refunds] == list(range(101, 113))


@pytest.mark.parametrize(
    ("kind", "first", "buttons"),
    [(WalletMenu.SEND_MONEY, "UPI ID", 0), (None, "UPI ID", 1), (WalletMenu.PAYMENT, "Exact", 1)],
)
def test_a_personal_upi_id_comes_first_and_has_no_button(tiffin, visit, kind, first, buttons):
    turn_on("upi", account="asha@example", wallet_menu=kind)
    customer = visit("customer")
    customer.get("/plans")
    page = customer.press("Subscribe")
    assert page.read("li.copy").startswith(first) and "Send Money" not in page
    assert len(page.soup.select('a[href^="upi:"]')) == len(page.soup.select("img.qr")) == buttons
