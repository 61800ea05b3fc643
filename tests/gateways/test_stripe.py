import gzip
import subprocess
import sys
from datetime import timedelta

import pytest

from shop.attention.problems import open_problems
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import every
from shop.payments.balance import balance_of
from shop.payments.gateways.payouts import refund_route
from shop.payments.gateways.stripe.amounts import card_amount_problem, from_stripe, to_stripe
from shop.plans.models import Plan
from shop.sales.paying.online_payment import (
    confirm_attempt,
    find_attempt,
    intent_provider,
    start_intent,
    start_page,
)
from shop.sales.placing.place import place
from shop.sales.undoing.cancel import cancel_order
from shop.sales.upkeep.due_work import expire_due
from shop.sales.upkeep.gateway_work import do_gateway_work
from shop.vouchers.models import Voucher
from tests.support.gateways.paying import (
    begin,
    hear,
    last_attempt,
    last_order,
    refund,
    work_after,
)
from tests.support.shopping import (
    buy,
    buyer,
    change,
    change_shop,
    coupon,
    goods,
    pay,
    plan,
    variant,
)
from tests.support.statements import statements
from tests.support.sweeping import sweep


@pytest.fixture
def stripe(vita, connect):
    return connect("stripe")


def bottle(**choices):
    return goods("shaker-bottle", provider="stripe", **choices)


@pytest.mark.parametrize("currency", ["JPY", "EUR"])
def test_1200_yen_and_12_euros_both_reach_stripe_as_1200(stripe, currency):
    change_shop(currency=currency, tax_included=True)
    change(variant("shaker-bottle"), price=1200)
    attempt = begin(bottle())
    sent = stripe.sessions[attempt.reference]["sent"]
    assert sent["line_items[0][price_data][unit_amount]"] == "1200"
    assert sent["line_items[0][price_data][currency]"] == currency.lower()
    stripe.pay(attempt.reference)
    assert confirm_attempt(attempt) and balance_of(attempt.order).received == 1200


@pytest.mark.parametrize(
    ("amount", "currency", "units"),
    [("500", "ISK", 50_000), ("500", "UGX", 50_000), ("500", "HUF", 50_000), ("1.25", "KWD", 1250)],
)
def test_stripes_units_are_not_always_the_currencys(amount, currency, units):
    assert to_stripe(Money.parse(amount, currency)) == units
    assert from_stripe(units, currency.lower()) == Money.parse(amount, currency)


def test_amounts_that_stripe_cannot_take_are_known_beforehand(vita):
    for amount, currency in ((49, "EUR"), (29, "GBP"), (1255, "KWD"), (100_000_000, "USD")):
        assert "another way to pay" in card_amount_problem(Money(amount, currency)).message
    assert card_amount_problem(Money(50, "EUR")) is None


def test_20_cents_by_card_gets_a_plain_message_and_another_way(stripe, visit):
    change_shop(tax_included=True)
    coupon(amount=2480)
    guest = visit()
    guest.add("shaker-bottle")
    guest.get("/checkout")
    guest.press("Apply", coupon_code="DEAL", provider="stripe")
    page = guest.place_order(provider="stripe")
    assert page.status == 422 and "Card payments start at €0.50" in page
    assert [each["value"] for each in page.soup.select("[name=provider]")] == ["bank"]
    assert "Pay by Bank transfer" in guest.place_order(provider="bank")
    assert stripe.calls == []


def test_an_order_that_a_coupon_covers_never_reaches_the_gateway(stripe):
    coupon(amount=5000)
    assert place(bottle(coupon_code="DEAL"), buyer()).status == "paid" and stripe.calls == []


def test_what_is_added_to_the_cart_while_paying_is_not_in_the_order(stripe, visit):
    guest = visit()
    guest.add("shaker-bottle")
    guest.get("/checkout")
    guest.place_order(provider="stripe")
    guest.add("limited-tin")
    guest.get(stripe.pay(last_attempt().reference))
    order = last_order()
    assert (order.status, [line.title for line in order.items]) == ("paid", ["Shaker Bottle"])
    assert "Limited Tin" in guest.get("/checkout")


def test_vouchers_are_issued_once_for_a_webhook_and_a_return(tiffin, connect, visit):
    server, before, sold = connect("stripe"), len(every(Voucher)), every(Plan)[0]
    attempt = begin(plan(sold.key, provider="stripe"))
    back = server.pay(attempt.reference)
    hear(visit(), server, server.payment_event(attempt))
    assert "vouchers are in your wallet" in visit("customer").get(back)
    assert len(every(Voucher)) - before == sold.total_vouchers > 0


def test_money_for_an_expired_order_whose_goods_are_gone_is_flagged(stripe, time):
    attempt = begin(goods("limited-tin", quantity=3, provider="stripe"))
    time.shift(timedelta(hours=49))
    expire_due()
    buy(goods("limited-tin", quantity=3, provider="bank"), "rival@example.com")
    stripe.pay(attempt.reference)
    do_gateway_work()
    assert attempt.order.status == "expired" and "not fulfilled" in attempt.order.attention
    assert balance_of(attempt.order).kept == attempt.amount and variant("limited-tin").stock == 0


def test_an_intent_is_made_once_and_only_stripes_word_pays_it(stripe):
    assert intent_provider() == "stripe"
    order = place(bottle(), buyer())
    attempt = start_intent(order)
    assert start_intent(order) is attempt is find_attempt(attempt.reference)
    assert attempt.client_secret.startswith(attempt.reference) and len(stripe.intents) == 1
    stripe.decline(attempt.reference)
    assert not confirm_attempt(attempt)
    stripe.pay(attempt.reference)
    assert confirm_attempt(attempt) and order.status == "paid"


def test_a_payment_of_another_amount_is_flagged_and_not_booked(stripe):
    attempt = start_intent(place(bottle(), buyer()))
    stripe.pay(attempt.reference)
    stripe.intents[attempt.reference]["amount_received"] -= 1
    with pytest.raises(Refusal, match="does not match"):
        confirm_attempt(attempt)
    assert balance_of(attempt.order).payments == [] and attempt.reference in attempt.order.attention


def test_paying_by_transfer_instead_cancels_the_open_intent(stripe):
    attempt = start_intent(place(bottle(), buyer()))
    pay(change(attempt.order, provider="bank"))
    do_gateway_work()
    assert stripe.intents[attempt.reference]["status"] == "canceled"
    cancel_order(attempt.order, "Asked for", by=None)
    assert refund_route(balance_of(attempt.order).refunds[0]).needs_staff


def test_a_slow_bank_debit_is_waited_for_and_not_paid_twice(stripe, visit, time):
    attempt = begin(bottle())
    assert "being confirmed" in visit("customer").get(stripe.pay(attempt.reference, "processing"))
    with pytest.raises(Refusal, match="still being confirmed"):
        start_page(attempt.order, "stripe")
    next(iter(stripe.intents.values()))["status"] = "succeeded"
    work_after(time, hours=1)
    assert attempt.order.status == "paid" and len(stripe.sessions) == 1


def test_a_refund_that_fails_after_it_was_sent_is_owed_again(stripe, visit):
    attempt = begin(bottle())
    visit().get(stripe.pay(attempt.reference))
    owed = refund(attempt.order, 500)
    do_gateway_work()
    stripe.refunds[0]["status"] = "failed"
    hear(visit(), stripe, stripe.refund_event(attempt))
    assert owed.status == "owed" and refund_route(owed).needs_staff


def test_the_worker_never_asks_the_test_gateway_which_would_say_paid(vita, time):
    attempt = start_intent(place(goods("shaker-bottle", provider="test"), buyer()))
    time.shift(timedelta(hours=49))
    sweep()
    sweep()
    assert attempt.order.status == "expired" and not confirm_attempt(attempt)


def test_a_gateway_adds_no_query_to_a_reprice_and_little_to_the_page(vita, connect, visit):
    guest = visit()
    guest.add("vitamin-d3")
    fields = guest.get("/checkout").form("Place order")[1]
    with statements() as without:
        guest.htmx("/checkout/price", fields | {"term_days": "60"})
    connect("stripe")
    with statements() as with_stripe:
        page = guest.htmx("/checkout/price", fields | {"term_days": "90", "provider": "stripe"})
    assert "Save my card" in page and len(with_stripe) == len(without) <= 6
    assert len(gzip.compress(guest.get("/checkout").response.data)) < 8000


def test_starting_up_imports_no_gateway_sdk():
    probe = "import sys, shop.app, shop.jobs.worker; print({'stripe', 'paddle_billing', 'razorpay'} & {*sys.modules})"  # noqa: E501
    done = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "set()"


def test_an_account_with_managed_payments_on_by_default_takes_payments(stripe):
    session = stripe.sessions[begin(bottle()).reference]
    assert session["sent"]["managed_payments[enabled]"] == "false"


@pytest.mark.parametrize(
    ("end", "status"), [("succeeded", "paid"), ("requires_payment_method", "expired")]
)
def test_a_debit_still_processing_at_the_deadline_is_waited_for(stripe, time, end, status):
    attempt = begin(bottle())
    stripe.pay(attempt.reference, "processing")
    time.shift(timedelta(days=5))
    sweep()
    assert attempt.order.status == "awaiting_payment"
    next(iter(stripe.intents.values())).update(status=end, last_payment_error={"code": "no"})
    time.shift(timedelta(hours=1))
    sweep()
    assert attempt.order.status == status


def test_a_key_that_may_not_read_disputes_is_reported_once_and_still_refunds(stripe, visit):
    attempt = begin(bottle())
    visit().get(stripe.pay(attempt.reference))
    stripe.fail("/disputes", 403)
    serials = set()
    for _twice in range(2):
        owed = refund(attempt.order, 500)
        do_gateway_work()
        serials |= {p.serial for p in open_problems() if p.key == "gateway-keys:stripe"}
    assert owed.status == "paid" and len(serials) == 1
    owner = visit("admin")
    owner.get("/admin/payment-methods/stripe")
    assert "lacks a permission" in owner.press("Test connection")
    stripe.recover()
    owner.press("Test connection")
    assert "refuses your keys" not in owner.get("/admin/today")
