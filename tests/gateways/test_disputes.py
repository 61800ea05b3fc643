from datetime import timedelta

import pytest

from shop.core import clock
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.operations.book_checks import discrepancies
from shop.payments.balance import balance_of
from shop.payments.gateways.disputes import Dispute
from shop.payments.gateways.payouts import NEEDS_STAFF
from shop.payments.models import Refund
from shop.sales.paying.claims import Transfer, reject_claim, submit_claim
from shop.sales.paying.online_payment import come_back
from shop.sales.settling.refund_records import close_refund
from shop.sales.undoing.cancel import cancel_order
from shop.sales.upkeep.gateway_work import do_gateway_work, refresh_order
from shop.shops.formats import format_moment
from tests.support.gateways.paying import begin, hear, refund, work_after
from tests.support.shopping import buy, change, change_shop, goods, mail, user


@pytest.fixture(params=["stripe", "razorpay"])
def server(request, vita, connect, time):
    change_shop(currency="INR")
    yield connect(request.param)
    assert list(discrepancies()) == []


@pytest.fixture
def attempt(server):
    attempt = begin(goods("shaker-bottle", provider=server.provider))
    server.pay(attempt.reference)
    come_back(attempt, "")
    return attempt


def dispute(server, attempt, amount=3025):
    return server.dispute(attempt, amount, clock.now() + timedelta(days=9))


def refunds(order):
    return [(each.amount, each.status) for each in balance_of(order).refunds]


def test_a_disputed_order_that_staff_cancel_is_flagged_and_never_offered_for_sending(
    server, attempt, visit, time
):
    dispute(server, attempt)
    hear(visit(), server, server.dispute_event())
    deadline = format_moment(clock.now() + timedelta(days=9))
    cancel_order(attempt.order, "Disputed", by=user("admin"))
    for _day in range(3):
        work_after(time, days=1)
    staff, (owed,) = visit("admin"), balance_of(attempt.order).refunds
    assert f"Answer there by {deadline}" in staff.get("/admin/today")
    page = staff.get(f"/admin/orders/{attempt.order.uid}")
    assert "Send nothing" in page and "Mark as sent" not in page
    assert owed not in every(Refund, NEEDS_STAFF) and server.refunded == []
    with pytest.raises(Refusal, match="Send nothing"):
        close_refund(owed, "BY-HAND", by=user("admin"))


@pytest.mark.parametrize(("end", "amount", "sent"), [("won", 3025, [3025]), ("lost", 3025, [])])
def test_a_waiting_refund_is_sent_if_the_dispute_is_won_and_settled_if_lost(
    server, attempt, time, end, amount, sent
):
    disputed = dispute(server, attempt, amount)
    cancel_order(attempt.order, "Disputed", by=user("admin"))
    do_gateway_work()
    disputed["status"] = end
    work_after(time, days=1)
    assert server.refunded == sent and refunds(attempt.order) == [(3025, "paid")]
    assert bool(attempt.order.attention) == (end == "lost")


def test_a_lost_dispute_covers_what_was_owed_and_then_undoes_the_sale(server, attempt):
    disputed = dispute(server, attempt)
    refund(attempt.order, 500)
    do_gateway_work()
    disputed["status"] = "lost"
    for _twice in range(2):
        refresh_order(attempt.order)
    assert refunds(attempt.order) == [(500, "paid"), (2525, "paid")]
    assert attempt.order.status == "cancelled" and "chargeback" in attempt.order.attention
    assert server.refunded == [] and mail("refund_sent") == []


def test_a_dispute_lost_in_part_leaves_only_the_rest_owed(server, attempt):
    disputed = dispute(server, attempt, 1000)
    cancel_order(attempt.order, "Disputed", by=user("admin"))
    disputed["status"] = "lost"
    refresh_order(attempt.order)
    assert refunds(attempt.order) == [(2025, "owed"), (1000, "paid")]


def test_a_dispute_lost_after_a_refund_says_that_the_customer_has_it_twice(server, attempt):
    refund(attempt.order, 500)
    do_gateway_work()
    dispute(server, attempt)["status"] = "lost"
    refresh_order(attempt.order)
    assert "has it twice" in attempt.order.attention and balance_of(attempt.order).kept == 0


@pytest.mark.parametrize("by_the_bank", [True, False])
def test_an_order_on_hold_is_closed_when_its_money_goes_back_at_the_gateway(server, by_the_bank):
    attempt = begin(goods("limited-tin", quantity=3, provider=server.provider))
    order = attempt.order
    server.pay(attempt.reference)
    reject_claim(submit_claim(order, Transfer("bank", "TX12345678")), by=user("admin"), reason="No")
    buy(goods("limited-tin"), "member")
    come_back(attempt, "")
    assert order.status == "on_hold"
    if by_the_bank:
        dispute(server, attempt, order.total)["status"] = "lost"
    else:
        server.refund_in_dashboard(attempt, order.total)
    refresh_order(order)
    assert (order.status, refunds(order)) == ("cancelled", [(order.total, "paid")])
    assert "not fulfilled" not in order.attention


def test_the_books_name_a_chargeback_that_was_altered(server, attempt):
    dispute(server, attempt, 1000)["status"] = "lost"
    refresh_order(attempt.order)
    for altered in (999, 1001):
        change(one(Dispute), amount=altered)
        assert "differ from its chargebacks" in " ".join(discrepancies())
    change(one(Dispute), amount=1000)
