import hmac
import json
from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.core.sealed import seal
from shop.core.transactions import transaction
from shop.jobs.delivery import deliver
from shop.outbox.models import Channel, Message
from shop.outbox.webhooks import Endpoint, Topic, add_endpoint, remove_endpoint
from shop.payments.models import Refund
from shop.sales.settling.refund_records import close_refund
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.goodwill import give_days
from shop.sales.upkeep.due_work import expire_due
from shop.subscriptions.memberships import current_membership
from tests.support.api import loopback_server
from tests.support.shopping import buy, change, goods, plan, user


@pytest.fixture
def receiver(install, vita):
    seen = SimpleNamespace(status=200, calls=[])

    def answer(headers, body):
        seen.calls.append((headers, body))
        return seen.status, {}

    install.configure(SHOP_PRIVATE_ADDRESSES="on")
    with loopback_server(answer) as seen.url:
        seen.secret = add_endpoint(f"{seen.url}/hook", Topic, by=user("admin"))
        yield seen


def webhooks():
    db.session.expire_all()
    return every(Message, Message.channel == Channel.WEBHOOK)


def delivered(receiver):
    for message in webhooks():
        deliver(message.uid)
    return [json.loads(body) for _headers, body in receiver.calls]


def test_an_orders_events_arrive_signed(receiver):
    order = buy(goods("shaker-bottle"))
    cancel_order(order, "Out of stock", by=user("admin"))
    close_refund(one(Refund), "BACK1")
    paid, cancelled, refunded = events = delivered(receiver)
    assert [e["type"] for e in events] == ["order.paid", "order.cancelled", "order.refunded"]
    assert (paid["data"]["status"], paid["data"]["total"]) == ("paid", "30.25")
    assert (cancelled["data"]["reason"], refunded["data"]["refund"]["amount"]) == (
        "Out of stock",
        "30.25",
    )
    headers, body = receiver.calls[0]
    parts = dict(part.split("=") for part in headers["Tillside-Signature"].split(","))
    signed = f"{parts['t']}.".encode() + body
    assert parts["v1"] == hmac.new(receiver.secret.encode(), signed, "sha256").hexdigest()


def test_a_subscriptions_events_carry_its_dates(receiver, time):
    buy(plan("gold"))
    buy(plan("gold"))
    buy(goods("vitamin-d3", term_days=90))
    time.shift(timedelta(days=61))
    expire_due()
    events = [event for event in delivered(receiver) if event["type"].startswith("subscription")]
    assert [event["type"][13:] for event in events] == ["started", "renewed", "started", "expired"]
    assert all(event["data"]["ends_at"] for event in events)


def test_an_app_hears_of_days_that_are_given_or_taken_back(receiver, time):
    buy(plan("gold"))
    second = buy(plan("gold"))
    member = current_membership(user("customer").id)
    give_days(member, 7, "Sorry", by=user("admin"))
    cancel_order(second, "A mistake", by=user("admin"))
    changes = [each for each in delivered(receiver) if each["type"] == "subscription.changed"]
    longer, shorter = (datetime.fromisoformat(each["data"]["ends_at"]) for each in changes)
    assert longer > shorter == member.ends_at


def test_the_same_endpoint_is_not_added_twice(receiver):
    with pytest.raises(Refusal, match="go there already"):
        add_endpoint(f"{receiver.url}/hook", Topic, by=user("admin"))


def test_a_failed_delivery_is_tried_again_with_the_same_event(receiver, time, visit):
    receiver.status = 500
    buy(goods("shaker-bottle"))
    delivered(receiver)
    assert "HTTP 500" in visit("admin").get("/admin/webhooks")
    receiver.status = 204
    time.shift(timedelta(seconds=6))
    first, second = delivered(receiver)
    assert (first, webhooks()[0].status, webhooks()[0].attempts) == (second, "sent", 2)


def test_a_rolled_back_sale_sends_nothing_then_or_later(receiver):
    def fail():
        with transaction():
            buy(goods("shaker-bottle"))
            raise Refusal("No")

    with pytest.raises(Refusal):
        fail()
    buy(goods("limited-tin"))
    assert len(webhooks()) == 1


def test_a_private_address_needs_the_operators_consent_when_added_and_when_called(
    install, receiver
):
    buy(goods("shaker-bottle"))
    install.configure()
    with pytest.raises(Refusal, match="private address"):
        add_endpoint(receiver.url, Topic, by=user("admin"))
    assert (delivered(receiver), webhooks()[0].status) == ([], "failed")


def test_a_removed_endpoint_hears_nothing_more(receiver):
    buy(goods("shaker-bottle"))
    remove_endpoint(one(Endpoint), by=user("admin"))
    assert delivered(receiver) == []


@pytest.mark.parametrize("older_secret", ["", "whsec_0123456789-abcdefghij_ABCDEFGHIJ"])
def test_the_standard_webhooks_verifier_accepts_an_event(receiver, older_secret):
    if older_secret:
        change(one(Endpoint), sealed_secret=seal(older_secret))
    spelled = older_secret[6:].replace("-", "+").replace("_", "/")
    verifier = Webhook(spelled or receiver.secret)
    buy(goods("shaker-bottle"))
    (event,) = delivered(receiver)
    headers, body = dict(receiver.calls[0][0]), receiver.calls[0][1]
    assert verifier.verify(body, headers) == event and headers["webhook-id"] == event["id"]
    with pytest.raises(WebhookVerificationError):
        verifier.verify(body + b" ", headers)
