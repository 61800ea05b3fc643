"""What holds for every gateway. Each sells the same membership."""

from datetime import timedelta

import pytest

from shop.attention.problems import open_problems
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.coupons.models import Coupon
from shop.orders.invoices import invoices_of
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import Attempt
from shop.payments.gateways.payouts import NEEDS_STAFF, refund_route
from shop.payments.models import Refund
from shop.sales.paying.online_payment import come_back, confirm_attempt, start_page
from shop.sales.settling.refund_records import close_refund
from shop.sales.undoing.cancel import cancel_order
from shop.sales.upkeep.gateway_work import do_gateway_work, refresh_order
from shop.subscriptions.memberships import current_membership
from tests.support.gateways.loopback import TIMEOUT
from tests.support.gateways.paying import begin, last_attempt, last_order, refund, work_after
from tests.support.racing import race
from tests.support.shopping import buy, change, coupon, mail, plan, user
from tests.support.sweeping import sweep

FAULTS = pytest.mark.parametrize("fault", [TIMEOUT, 429, 500])


def subscribe(visitor, server):
    visitor.get(f"/plans?provider={server.provider}")
    return visitor.press("Subscribe")


def started(server, **choices):
    return begin(plan("premium", provider=server.provider, **choices))


def paid(server):
    attempt = started(server)
    server.pay(attempt.reference)
    come_back(attempt, "success")
    assert attempt.order.status == "paid"
    return attempt


def by_hand(server):
    return "upi" if server.provider == "razorpay" else "nagad"


def is_member():
    membership = current_membership(user("customer").id)
    return membership is not None and not membership.is_free


def test_a_customer_is_sent_to_the_gateway_pays_and_comes_back_a_member(gateway, visit):
    customer = visit("customer")
    page = subscribe(customer, gateway)
    attempt = last_attempt()
    assert page.response.headers["Refresh"] == f"0; url={attempt.url}"
    assert attempt.reference in attempt.url and not is_member()
    assert "Your order is confirmed" in customer.get(gateway.pay(attempt.reference))
    (payment,) = balance_of(attempt.order).payments
    assert (payment.provider, payment.amount) == (gateway.provider, attempt.order.total)
    assert is_member()


def test_coming_back_without_paying_buys_nothing(gateway, visit):
    attempt = started(gateway)
    page = visit("customer").get(f"/pay/{attempt.uid}/return?status=success")
    assert "Awaiting payment" in page and not is_member()


def test_a_decline_is_explained_and_a_second_try_pays(gateway, visit):
    customer = visit("customer")
    subscribe(customer, gateway)
    assert "did not go through" in customer.get(gateway.decline(last_attempt().reference))
    assert not is_member()
    customer.press("Pay ")
    assert "Your order is confirmed" in customer.get(gateway.pay(last_attempt().reference))
    assert len(balance_of(last_order()).payments) == 1


@pytest.mark.parametrize("name", ["stripe", "bkash", "razorpay"])
def test_a_coupon_with_one_use_survives_a_decline_and_is_used_once(gateway, visit):
    coupon(usage_limit=1)
    attempt, customer = started(gateway, coupon_code="DEAL"), visit("customer")
    customer.get(gateway.decline(attempt.reference))
    customer.press("Pay ")
    customer.get(gateway.pay(last_attempt().reference))
    assert balance_of(attempt.order).received == 49_400
    assert one(Coupon, Coupon.code == "DEAL").times_used == 1


@FAULTS
def test_a_gateway_that_is_down_leaves_the_order_and_another_way(
    pocket, connect, name, visit, fault
):
    server, customer = connect(name, impatient=fault == TIMEOUT), visit("customer")
    server.fail(server.starting, fault)
    page = subscribe(customer, server)
    assert "The payment service is not answering" in page and "Awaiting payment" in page
    page = customer.follow("another way") if name == "paddle" else page
    assert page.soup.select(f'[value={by_hand(server)}], [href*="={by_hand(server)}"]')
    server.recover()
    attempt = start_page(last_order(), server.provider)
    assert "Your order is confirmed" in customer.get(server.pay(attempt.reference))


@FAULTS
def test_a_payment_left_in_doubt_is_found_by_the_worker(pocket, connect, name, visit, time, fault):
    server = connect(name, impatient=fault == TIMEOUT)
    attempt = started(server)
    server.fail(server.asking, fault)
    assert "do not pay again" in visit("customer").get(server.pay(attempt.reference))
    assert not is_member()
    server.recover()
    work_after(time, minutes=3)
    assert is_member() and len(balance_of(attempt.order).payments) == 1


def test_other_sales_go_on_while_a_gateway_is_being_called(gateway, install):
    sold = []

    def sell_meanwhile(_call):
        with install.shop("pocket"):
            sold.append(buy(plan("premium", provider=by_hand(gateway)), "admin").status)

    gateway.on_call = sell_meanwhile
    paid(gateway)
    assert sold == ["paid"] * len(gateway.calls)


def test_four_confirmations_at_once_make_one_payment_and_one_email(gateway, install, guard):
    attempt = started(gateway)
    gateway.pay(attempt.reference)
    uid = change(attempt, approved=True).uid
    with guard:
        guard.also_remove("shop.sales.settling.settle.payment_with", lambda *_ids: None)
        outcomes = race(install, [lambda: confirm_attempt(one(Attempt, Attempt.uid == uid))] * 4)
        assert outcomes == [True] * 4
        assert len(balance_of(attempt.order).payments) == len(mail("payment_approved")) == 1


@pytest.mark.parametrize("name", ["stripe", "paddle", "razorpay"])
def test_an_order_that_expires_can_no_longer_be_paid_at_the_gateway(gateway, time):
    attempt = started(gateway)
    time.shift(timedelta(hours=49))
    sweep()
    do_gateway_work()
    assert (attempt.order.status, attempt.status) == ("expired", "closed")
    with pytest.raises(AssertionError):
        gateway.pay(attempt.reference)


@pytest.mark.parametrize("name", ["stripe", "paddle", "razorpay"])
def test_money_that_beats_a_cancellation_goes_back_by_itself(gateway):
    attempt = started(gateway)
    gateway.pay(attempt.reference)
    cancel_order(attempt.order, "Changed my mind", by=None)
    do_gateway_work()
    assert gateway.refunded == [attempt.amount] and not is_member()
    assert [each.status for each in balance_of(attempt.order).refunds] == ["paid"]


def test_a_part_refund_and_then_the_rest_go_through_the_gateway(gateway):
    order = paid(gateway).order
    part = refund(order, 300)
    assert refund_route(part).gateway == gateway.provider and part not in every(Refund, NEEDS_STAFF)
    do_gateway_work()
    assert part.status == "paid" and part.transaction_id and is_member()
    cancel_order(order, "Asked for", by=user("admin"))
    do_gateway_work()
    assert gateway.refunded == [300, order.total - 300]
    assert len(mail("refund_sent")) == 2 and not is_member()


@FAULTS
def test_a_refund_is_sent_exactly_once_whatever_goes_wrong(pocket, connect, name, time, fault):
    server = connect(name, impatient=fault == TIMEOUT)
    owed = refund(paid(server).order, 300)
    server.on_call = lambda call: (
        {"amount", "items"} & set(call.fields) and server.fail(server.refunding, fault)
    )
    do_gateway_work()
    assert owed.status == "owed"
    server.on_call = lambda call: None
    server.recover()
    work_after(time, minutes=3)
    work_after(time, hours=2)
    if (name, fault) == ("bkash", 500):
        # bKash cannot tell a repeat from a second refund, so a person has to look.
        assert server.refunded == [] and "may have been sent" in refund_route(owed).problem
        assert owed in every(Refund, NEEDS_STAFF)
    else:
        assert (server.refunded, owed.status) == ([300], "paid")
        assert len(balance_of(owed.order).refunds) == 1


def test_a_refund_that_staff_finish_in_the_dashboard_is_not_booked_twice(gateway):
    attempt = paid(gateway)
    owed = refund(attempt.order, 300)
    gateway.fail(gateway.refunding, 400)
    do_gateway_work()
    assert refund_route(owed).needs_staff and refund_route(owed).problem
    gateway.recover()
    gateway.refund_in_dashboard(attempt, 300)
    close_refund(owed, "AS-TYPED", by=user("admin"))
    refresh_order(attempt.order)
    assert balance_of(attempt.order).refunds == [owed]
    assert "went only once" in attempt.order.attention


def test_a_refund_that_staff_sent_first_is_not_sent_again(gateway):
    close_refund(refund(paid(gateway).order, 300), "BY-HAND", by=user("admin"))
    do_gateway_work()
    assert gateway.refunded == []


@pytest.mark.parametrize("name", ["stripe", "paddle", "razorpay"])
def test_a_pending_refund_stays_owed_and_goes_to_staff_if_it_fails(gateway, name, time):
    gateway.refund_status = "pending_approval" if name == "paddle" else "pending"
    owed = refund(paid(gateway).order, 300)
    do_gateway_work()
    assert owed.status == "owed" and not refund_route(owed).needs_staff
    with pytest.raises(Refusal, match="already sending"):
        close_refund(owed, "BY-HAND", by=user("admin"))
    made = gateway.adjustments if name == "paddle" else gateway.refunds
    made[0]["status"] = "rejected" if name == "paddle" else "failed"
    work_after(time, minutes=3)
    assert owed.status == "owed" and refund_route(owed).needs_staff and len(made) == 1


def test_a_dashboard_refund_is_found_without_a_webhook_and_booked_once(gateway, name, time):
    attempt = paid(gateway)
    gateway.refund_in_dashboard(attempt, 300)
    work_after(time, days=1)
    (booked,) = balance_of(attempt.order).refunds
    refresh_order(attempt.order)
    work_after(time, days=2)
    assert balance_of(attempt.order).refunds == [booked] and gateway.refunded == [300]
    assert (booked.status, [share.amount for share in booked.shares]) == ("paid", [300])
    papers = [each.kind for each in invoices_of(attempt.order)]
    assert papers == ([] if name == "paddle" else ["invoice", "credit_note"])


def test_a_whole_refund_in_the_dashboard_takes_the_membership_back(gateway, visit):
    attempt, staff = paid(gateway), visit("admin")
    gateway.refund_in_dashboard(attempt, attempt.amount)
    staff.get(f"/admin/orders/{attempt.order.uid}")
    assert "up to date" in staff.press("Check with the gateway")
    do_gateway_work()
    assert attempt.order.status == "cancelled" and not is_member()
    assert gateway.refunded == [attempt.amount] and balance_of(attempt.order).kept == 0


def test_a_dashboard_refund_closes_the_refund_still_owed_and_not_one_sent_before(gateway):
    attempt = paid(gateway)
    close_refund(refund(attempt.order, 300), "BY-HAND", by=user("admin"))
    owed = refund(attempt.order, 300)
    gateway.refund_in_dashboard(attempt, 300)
    do_gateway_work()
    assert (owed.status, gateway.refunded, attempt.order.attention) == ("paid", [300], "")


def troubles():
    return [problem.key for problem in open_problems() if problem.key.startswith("gateway-")]


def test_refused_keys_are_on_today_and_a_paid_order_waits_until_they_work(gateway, visit, time):
    attempt = started(gateway)
    back, gateway.keys_work = gateway.pay(attempt.reference), False
    assert "do not pay again" in visit("customer").get(back)
    time.shift(timedelta(days=4))
    sweep()
    assert attempt.order.status == "awaiting_payment"
    assert troubles() == [f"gateway-keys:{gateway.provider}"]
    assert "refuses your keys" in visit("admin").get("/admin/today")
    gateway.keys_work = True
    work_after(time, hours=2)
    assert is_member() and troubles() == []


def test_an_overdue_order_waits_out_a_silent_gateway_and_then_expires(gateway, time):
    attempt = started(gateway)
    gateway.fail(".", 500)
    time.shift(timedelta(hours=49))
    sweep()
    assert attempt.order.status == "awaiting_payment"
    assert troubles() == [f"gateway-silent:{gateway.provider}"]
    gateway.recover()
    time.shift(timedelta(hours=2))
    sweep()
    assert attempt.order.status == "expired" and troubles() == []


def test_removing_refused_keys_ends_the_waiting(gateway, visit, time):
    attempt, gateway.keys_work = started(gateway), False
    work_after(time, hours=49)
    owner = visit("admin")
    owner.get(f"/admin/payment-methods/{gateway.provider}")
    owner.press("Remove keys")
    time.shift(timedelta(hours=2))
    sweep()
    assert attempt.order.status == "expired" and troubles() == []
