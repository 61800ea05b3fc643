from dataclasses import replace
from types import SimpleNamespace

import pytest
from rq import SimpleWorker
from rq.serializers import JSONSerializer

from shop.core.scope import every
from shop.outbox.queue import job_queue
from shop.payments.balance import balance_of
from shop.payments.gateways.events import GatewayEvent, Notice, store_event
from shop.sales.paying.online_payment import come_back
from shop.sales.upkeep.gateway_work import do_gateway_work
from shop.subscriptions.memberships import current_membership
from tests.support.gateways.paying import begin, hear, post_webhook, work_after
from tests.support.racing import race
from tests.support.shopping import change, mail, plan, user


@pytest.fixture(params=["stripe", "paddle", "razorpay"])
def name(request):
    return request.param


@pytest.fixture
def attempt(gateway):
    return begin(plan("premium", provider=gateway.provider))


def test_a_webhook_is_stored_and_answered_and_the_worker_settles(gateway, attempt, visit):
    gateway.pay(attempt.reference)
    calls = len(gateway.calls)
    assert post_webhook(visit(), gateway, gateway.payment_event(attempt)) == 200
    assert len(gateway.calls) == calls and attempt.order.status == "awaiting_payment"
    queue = job_queue()
    SimpleWorker([queue], connection=queue.connection, serializer=JSONSerializer).work(burst=True)
    assert attempt.order.status == "paid" and every(GatewayEvent)[0].processed_at


def test_a_webhook_that_is_not_signed_right_is_refused(gateway, attempt, visit, monkeypatch):
    monkeypatch.setenv("TEST_MODE", "1")
    body = gateway.payment_event(attempt)
    header, *_others = gateway.signed(body)
    wrong = [{}, {header: "nonsense=1=2;é"}, gateway.signed(body + " ")]
    wrong += [gateway.signed(body, secret="another")]
    # Razorpay signs no time. A replay only makes the shop ask again.
    wrong += [] if gateway.provider == "razorpay" else [gateway.signed(body, age=3600)]
    assert [post_webhook(visit(), gateway, body, each) for each in wrong] == [400] * len(wrong)
    assert [post_webhook(visit(), gateway, each) for each in ("[]", "{", "{}")] == [400] * 3
    assert post_webhook(visit(slug="vita"), gateway, body) == 400
    assert every(GatewayEvent) == []


def test_with_no_secret_set_every_webhook_is_refused(pocket, connect, name, visit):
    server = connect(name, webhook_secret="")
    body = server.payment_event(begin(plan("premium", provider=name)))
    assert post_webhook(visit(), server, body, server.signed(body, secret="")) == 400


def test_a_signed_webhook_is_not_believed_over_the_gateway(gateway, attempt, visit):
    hear(visit(), gateway, gateway.payment_event(attempt))
    assert attempt.order.status == "awaiting_payment"


def test_one_webhook_sent_four_times_at_once_is_stored_once(pocket, install, guard):
    notice = Notice("evt_1", "checkout.session.completed", "cs_1")
    with guard:
        race(install, [lambda: store_event("stripe", notice)] * 4)
        store_event("stripe", replace(notice, event_id="evt_2"))
        assert [event.event_id for event in every(GatewayEvent)] == ["evt_1", "evt_2"]


@pytest.mark.parametrize("steps", ["hook return", "return hook", "hook hook again", "nothing"])
def test_the_term_is_granted_once_whichever_news_comes_first(gateway, attempt, visit, time, steps):
    gateway.pay(attempt.reference)
    body = gateway.payment_event(attempt)
    for step in steps.split():
        if step == "return":
            come_back(attempt, "")
        elif step != "nothing":
            hear(visit(), gateway, body if step == "hook" else gateway.payment_event(attempt))
    work_after(time, minutes=3)
    assert len(balance_of(attempt.order).payments) == len(mail("payment_approved")) == 1
    assert current_membership(user("customer").id).days_left == attempt.order.plan.days


def test_a_late_failure_of_an_earlier_try_leaves_the_order_paid(gateway, name, attempt, visit):
    gateway.decline(attempt.reference)
    topic = {"stripe": "payment_intent", "paddle": "transaction", "razorpay": "payment_link"}[name]
    failure = gateway.payment_event(attempt, f"{topic}.payment_failed")
    gateway.pay(attempt.reference)
    for body in (gateway.payment_event(attempt), failure):
        hear(visit(), gateway, body)
    assert (attempt.order.status, attempt.status, attempt.declined) == ("paid", "paid", False)


def test_a_webhook_that_beats_our_own_commit_still_pays_the_order(gateway, attempt, visit, time):
    reference = attempt.reference
    gateway.pay(reference)
    body = gateway.payment_event(attempt)
    change(attempt, reference=None, check_at=None)
    hear(visit(), gateway, body)
    change(attempt, reference=reference)
    work_after(time, minutes=3)
    assert attempt.order.status == "paid"


def test_a_refund_announced_before_its_payment_is_booked_after_it(
    gateway, name, attempt, visit, time
):
    gateway.pay(attempt.reference)
    named = gateway.sessions[attempt.reference]["payment_intent"] if name == "stripe" else None
    named = next(iter(gateway.payments)) if name == "razorpay" else named
    unbooked = SimpleNamespace(reference=attempt.reference, transaction_id=named)
    gateway.refund_in_dashboard(unbooked, 300)
    hear(visit(), gateway, gateway.refund_event(attempt))
    hear(visit(), gateway, gateway.payment_event(attempt))
    work_after(time, minutes=3)
    assert [(r.amount, r.status) for r in balance_of(attempt.order).refunds] == [(300, "paid")]


def test_a_webhook_waits_out_a_gateway_that_is_down(gateway, attempt, visit, time):
    gateway.pay(attempt.reference)
    change(attempt, check_at=None)
    gateway.fail(gateway.asking, 429)
    hear(visit(), gateway, gateway.payment_event(attempt))
    gateway.recover()
    do_gateway_work()
    assert attempt.order.status == "awaiting_payment"
    work_after(time, minutes=3)
    assert attempt.order.status == "paid"
