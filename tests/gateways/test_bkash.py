from datetime import timedelta

import pytest

from shop.core.scope import every
from shop.payments.gateways.bkash.tokens import BkashToken
from shop.payments.gateways.interface import GatewayDown
from shop.payments.gateways.registry import gateway_for
from shop.sales.paying.online_payment import come_back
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
