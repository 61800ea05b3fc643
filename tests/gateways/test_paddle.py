from datetime import timedelta
from decimal import Decimal

import pytest

from shop.core import clock
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.jobs.mail_content import write_letter
from shop.operations.book_checks import discrepancies
from shop.orders.invoices import invoices_of
from shop.orders.models import Order
from shop.outbox.models import Message
from shop.payments.balance import balance_of
from shop.plans.models import Interval, Plan, PlanKind, PlanPrice
from shop.sales.paying.online_payment import come_back
from shop.sales.placing.ways_to_pay import ways_to_pay
from shop.sales.quoting.preview import preview
from shop.sales.undoing.cancel import cancel_order
from shop.sales.upkeep.gateway_work import do_gateway_work
from shop.sales.upkeep.personal_data import Person, erase_person
from shop.shops.selling_rules import TaxRate
from shop.subscriptions.memberships import current_membership
from tests.support.gateways.paddle_server import MONTH
from tests.support.gateways.paying import begin, hear, turn_on
from tests.support.shopping import buy, buyer, change, change_shop, goods, mail, plan, save, user
from tests.support.sweeping import sweep


@pytest.fixture
def paddle(pocket, connect, time):
    return connect("paddle")


@pytest.fixture
def purchase(paddle):
    attempt = begin(plan("premium", provider="paddle"))
    paddle.pay(attempt.reference)
    come_back(attempt, "")
    return attempt


def membership():
    return current_membership(user("customer").id)


def offered(selection):
    return [provider.key for provider in preview(selection, buyer()).providers]


def paddle_orders():
    return every(Order, Order.provider == "paddle", Order.status == "paid")


def test_paddle_is_offered_only_for_a_membership_with_a_paddle_price(paddle, install):
    assert "paddle" in offered(plan("premium"))
    assert "paddle" not in offered(plan("premium", Interval.YEARLY))
    with install.shop("vita"):
        turn_on("paddle", keys=paddle.keys)
        assert offered(goods("shaker-bottle")) == ["bank"]


def test_a_paddle_order_has_no_tax_coupon_or_invoice_of_ours(paddle):
    change_shop(tax_rates=(TaxRate(Decimal(15)),))
    seen = preview(plan("premium", provider="paddle", coupon_code="SAVE20"), buyer())
    assert (seen.quote.total, seen.currency) == (999, "USD") and seen.coupon_refusal
    attempt = begin(plan("premium", provider="paddle"))
    assert [way.key for way in ways_to_pay(attempt.order)] == ["paddle"]
    paddle.pay(attempt.reference)
    come_back(attempt, "")
    assert (attempt.order.status, attempt.order.tax, invoices_of(attempt.order)) == ("paid", 0, [])


def test_a_price_that_differs_at_paddle_is_not_sold(paddle):
    paddle.price = "1999"
    with pytest.raises(Refusal, match="cannot take this payment"):
        begin(plan("premium", provider="paddle"))


def test_a_transaction_whose_item_was_swapped_grants_nothing(paddle, visit):
    attempt = begin(plan("premium", provider="paddle"))
    paddle.transactions[attempt.reference]["items"][0]["price"]["id"] = "pri_cheaper"
    paddle.pay(attempt.reference)
    hear(visit(), paddle, paddle.payment_event(attempt))
    assert paddle_orders() == [] and "does not match" in attempt.order.attention


def test_a_strangers_transaction_that_names_our_attempt_grants_nothing(paddle, visit):
    attempt = begin(plan("premium", provider="paddle"))
    other = paddle.transactions[attempt.reference] | {"id": "txn_other", "status": "completed"}
    hear(visit(), paddle, paddle.event("transaction.completed", other))
    assert paddle_orders() == []


def test_each_completed_renewal_extends_the_term_once_with_no_gap(paddle, purchase, visit, time):
    start = clock.now()
    change(one(Plan, Plan.key == "premium"), archived=True)
    time.shift(MONTH)
    sweep()
    assert not membership().is_free
    assert "customer@example.com" not in [m.recipient for m in mail("subscription_expiring")]
    renewal = paddle.renew()
    for _again in range(2):
        hear(visit(), paddle, paddle.event("transaction.completed", renewal))
    assert membership().ends_at == start + 2 * MONTH + timedelta(days=1)
    assert [(order.total, order.currency) for order in paddle_orders()] == [(999, "USD")] * 2


def test_a_renewal_whose_webhook_is_lost_is_found(paddle, purchase, time):
    time.shift(MONTH)
    sweep()
    paddle.renew()
    time.shift(timedelta(hours=3))
    sweep()
    assert len(paddle_orders()) == 2


def test_a_renewal_heard_of_before_its_purchase_books_both(paddle, visit):
    paddle.pay(begin(plan("premium", provider="paddle")).reference)
    hear(visit(), paddle, paddle.event("transaction.completed", paddle.renew()))
    assert len(paddle_orders()) == 2


def test_a_renewal_at_another_price_is_flagged_and_extends_nothing(paddle, purchase, visit):
    end = membership().ends_at
    hear(visit(), paddle, paddle.event("transaction.completed", paddle.renew("pri_cheaper")))
    assert membership().ends_at == end and "does not match" in purchase.order.attention


def test_past_due_extends_nothing_and_a_late_payment_brings_it_back(paddle, purchase, visit, time):
    end = membership().ends_at
    paddle.subscription["status"] = "past_due"
    for topic in ("subscription.updated", "subscription.past_due"):
        hear(visit(), paddle, paddle.event(topic, paddle.subscription))
    (notice,) = mail("renewal_past_due")
    assert membership().ends_at == end and "failed" in write_letter(notice).subject
    assert "link in Paddle's email" in write_letter(notice).text
    as_first_released = Message(topic=notice.topic, payload=dict(notice.payload))
    del as_first_released.payload["seller"]
    assert write_letter(as_first_released) == write_letter(notice)
    time.shift(timedelta(days=35))
    sweep()
    assert membership().is_free
    assert "failed. Follow the link in Paddle's email" in visit("customer").get("/membership")
    hear(visit(), paddle, paddle.event("transaction.completed", paddle.renew()))
    sweep()
    assert not membership().is_free and paddle.sent("/cancel") == []


def test_cancelling_at_paddle_keeps_the_days_that_were_paid_for(paddle, purchase, visit):
    end, paddle.subscription["status"] = membership().ends_at, "canceled"
    hear(visit(), paddle, paddle.event("subscription.canceled", paddle.subscription))
    assert membership().ends_at == end
    assert "Automatic renewal" not in visit("customer").get("/membership")


def test_a_member_turns_renewal_off_and_paddle_is_told(paddle, purchase, visit):
    customer = visit("customer")
    customer.get("/membership")
    customer.press("Turn off automatic renewal")
    do_gateway_work()
    assert paddle.subscription["scheduled_change"] and not membership().is_free


@pytest.mark.parametrize("how", ["refunded", "another plan"])
def test_paddle_stops_charging_for_a_membership_that_is_gone(paddle, purchase, how):
    sweep()
    assert paddle.subscription["scheduled_change"] is None
    if how == "refunded":
        cancel_order(purchase.order, "Asked for", by=None)
    else:
        price = PlanPrice(interval=Interval.MONTHLY, currency="BDT", amount=90_000)
        save(Plan(kind=PlanKind.MEMBERSHIP, key="family", name="Family", prices=[price]))
        buy(plan("family", provider="nagad"))
    sweep()
    assert paddle.subscription["scheduled_change"] == {"action": "cancel"}


def test_a_chargeback_takes_the_term_back(paddle, purchase, visit):
    paddle.refund_in_dashboard(purchase, 999, "chargeback")
    hear(visit(), paddle, paddle.refund_event(purchase))
    assert membership().is_free and len(paddle.adjustments) == 1


def test_paddle_stops_charging_a_lapsed_member_who_is_erased(paddle, purchase, time):
    paddle.subscription["status"] = "past_due"
    time.shift(timedelta(days=35))
    sweep()
    erase_person(Person(user("customer"), "customer@example.com"), by=user("admin"))
    sweep()
    assert len(paddle.sent("/cancel")) == 1


@pytest.mark.parametrize("was_charged", [True, False])
def test_a_member_does_not_lapse_while_the_key_is_expired(paddle, purchase, time, was_charged):
    if was_charged:
        paddle.renew()
    else:
        paddle.subscription["status"] = "canceled"
    paddle.keys_work = False
    time.shift(MONTH + timedelta(days=5))
    sweep()
    assert not membership().is_free and list(discrepancies()) == []
    paddle.keys_work = True
    time.shift(timedelta(hours=2))
    sweep()
    assert membership().is_free is not was_charged and list(discrepancies()) == []


def test_a_chargeback_that_is_won_restores_the_term(paddle, purchase, visit):
    ends_at = membership().ends_at
    chargeback = paddle.refund_in_dashboard(purchase, 999, "chargeback")
    hear(visit(), paddle, paddle.refund_event(purchase))
    assert "A chargeback at Paddle took" in visit("admin").get("/admin/today")
    assert list(discrepancies()) == []
    chargeback["status"] = "reversed"
    paddle.refund_in_dashboard(purchase, 999, "chargeback_reverse")
    hear(visit(), paddle, paddle.refund_event(purchase))
    assert membership().ends_at == ends_at and balance_of(purchase.order).refunds == []
    assert purchase.order.attention == "" and list(discrepancies()) == []


def test_a_chargeback_warning_is_flagged_and_takes_nothing(paddle, purchase, visit):
    paddle.refund_in_dashboard(purchase, 999, "chargeback_warning")
    hear(visit(), paddle, paddle.refund_event(purchase))
    assert "warns of a chargeback" in purchase.order.attention and not membership().is_free


def test_a_quantity_of_three_is_flagged(paddle, visit):
    attempt = begin(plan("premium", provider="paddle"))
    paddle.transactions[attempt.reference]["items"][0]["quantity"] = 3
    paddle.pay(attempt.reference)
    hear(visit(), paddle, paddle.payment_event(attempt))
    assert "does not match" in attempt.order.attention and paddle_orders() == []
