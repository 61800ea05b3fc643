from datetime import timedelta

import pytest

from shop.core.scope import every
from shop.core.settings import Settings
from shop.payments.gateways.bkash.tokens import BkashToken
from shop.payments.gateways.interface import GatewayDown
from shop.payments.gateways.registry import gateway_for
from shop.sales.paying.online_payment import come_back, start_page
from shop.sales.quoting.preview import preview
from shop.sales.undoing.cancel import cancel_order
from tests.support.gateways.loopback import TIMEOUT
from tests.support.gateways.paying import begin, work_after
from tests.support.racing import race
from tests.support.shopping import buyer, goods, plan


@pytest.fixture
def bkash(pocket, connect):
    return connect("bkash")


def start():
    return begin(plan("premium", provider="bkash_checkout"))


def test_bkash_is_offered_only_for_taka(vita, connect):
    connect("bkash")
    assert [p.key for p in preview(goods("shaker-bottle"), buyer()).providers] == ["bank"]


def test_processes_that_start_together_share_one_token(bkash, install, guard):
    with guard:
        race(install, [lambda: gateway_for("bkash_checkout").check()] * 4)
        assert len(bkash.sent("/grant")) == 1
        assert every(BkashToken)[0].sealed_token not in bkash.tokens


def test_a_token_is_replaced_when_it_is_old_or_rejected_but_never_thrice_an_hour(bkash, time):
    start()
    time.shift(timedelta(minutes=50))
    start()
    assert len(bkash.sent("/grant")) == 1
    time.shift(timedelta(minutes=11))
    start()
    bkash.tokens.clear()
    start()
    bkash.tokens.clear()
    with pytest.raises(GatewayDown):
        start()
    assert len(bkash.sent("/grant")) == 3


def test_after_execute_times_out_the_payment_is_queried(pocket, connect):
    server = connect("bkash", impatient=True)
    attempt = start()
    server.pay(attempt.reference)
    server.fail("/execute", TIMEOUT)
    come_back(attempt, "success")
    assert attempt.order.status == "paid"
    assert [call.line.rpartition("/")[2] for call in server.calls[-2:]] == ["execute", "status"]


def test_too_little_in_the_wallet_is_a_decline(bkash, visit):
    attempt, bkash.execute_error = start(), "2023"
    assert "did not go through" in visit("customer").get(bkash.pay(attempt.reference))
    assert attempt.status == "closed"


def test_nothing_is_executed_without_a_return_or_for_a_cancelled_order(bkash, visit, time):
    attempt = start()
    back = bkash.pay(attempt.reference)
    work_after(time, minutes=3)
    cancel_order(attempt.order, "Changed my mind", by=None)
    assert "was cancelled" in visit("customer").get(back)
    assert bkash.sent("/execute") == []


def test_a_wallet_app_that_returns_in_another_browser_still_pays(bkash, visit):
    attempt = start()
    assert visit().get(bkash.pay(attempt.reference)).path == "/account/sign-in"
    assert attempt.order.status == "paid"


def test_a_failed_execute_whose_answer_is_lost_lets_the_customer_start_again(
    pocket, connect, visit
):
    server, customer = connect("bkash", impatient=True), visit("customer")
    attempt, server.execute_error = start(), "2023"
    server.fail("/execute", TIMEOUT)
    assert "did not go through" in customer.get(server.pay(attempt.reference))
    server.recover()
    again, server.execute_error = start_page(attempt.order, "bkash_checkout"), None
    assert "Your order is confirmed" in customer.get(server.pay(again.reference))


def test_a_payment_id_that_was_given_up_is_booked_if_it_completes_after_all(bkash, time):
    attempt = start()
    bkash.fail("/execute", 500)
    come_back(attempt, "success")
    assert attempt.status == "closed"
    bkash.payments[attempt.reference].update(transactionStatus="Completed", trxID="BKA1LATE00")
    work_after(time, minutes=3)
    assert attempt.order.status == "paid"


def test_bkash_is_given_thirty_seconds(tmp_path):
    usual = Settings.from_environment({"SHOP_DATA_DIR": str(tmp_path)})
    assert (usual.gateway_seconds, usual.slow_gateway_seconds) == (8, 30)


def test_token_requests_that_get_no_answer_count_toward_the_limit(bkash):
    bkash.fail("/grant", 504)
    for _try in range(4):
        with pytest.raises(GatewayDown):
            gateway_for("bkash_checkout").check()
    assert len(bkash.sent("/grant")) == 2
