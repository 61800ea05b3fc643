from datetime import timedelta

import pytest

from shop.audit.log import events_of_order
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.payments.balance import balance_of
from shop.payments.review_queue import twins_of
from shop.sales.paying.claims import approve_claim, reject_claim
from shop.sales.placing.place import place
from shop.sales.settling.settle import Receipt, settle
from shop.sales.undoing.cancel import cancel_order, cancel_own_order
from shop.sales.upkeep.due_work import expire_due
from tests.support.shopping import buy, buyer, claim, coupon, goods, mail, user, variant


def transfer(order, amount=None, transaction_id="T-1"):
    return Receipt("bank", transaction_id, Money(amount or order.total, order.currency))


@pytest.fixture
def order(vita):
    return place(goods("limited-tin", quantity=3), buyer())


def test_approval_pays_the_order_and_names_who_decided(order):
    approve_claim(claim(order), by=user("admin"))
    assert (order.status, balance_of(order).received) == ("paid", 14520)
    decisions = [(e.action, e.actor) for e in events_of_order(order.id) if "claim" in e.action]
    assert decisions == [("claim.submitted", ""), ("claim.approved", "admin@example.com")]
    assert [m.topic for m in mail()] == ["order_placed", "payment_submitted", "payment_approved"]


def test_the_same_receipt_again_does_nothing(order):
    for _again in range(2):
        settle(order, transfer(order))
    assert (len(balance_of(order).payments), len(mail("payment_approved"))) == (1, 1)


def test_an_id_seen_before_is_flagged_and_pays_only_once(order):
    first = claim(order, "ab 12-cd")
    second = claim(place(goods("shaker-bottle"), buyer()), "AB12CD")
    assert twins_of([second]) == {second.id: [first]}
    approve_claim(first, by=user("admin"))
    with pytest.raises(Refusal, match=f"already paid order {order.label}"):
        approve_claim(second, by=user("admin"))
    assert second.is_open


def test_a_rejection_releases_the_holds_and_a_correction_takes_them_again(order):
    reject_claim(claim(order), by=user("admin"), reason="No such transfer")
    assert (order.status, variant("limited-tin").stock) == ("rejected", 3)
    claim(order)
    assert (order.status, variant("limited-tin").stock) == ("in_review", 0)


def test_a_correction_is_refused_when_the_goods_have_gone_meanwhile(order):
    reject_claim(claim(order), by=user("admin"), reason="No such transfer")
    buy(goods("limited-tin"), "member")
    with pytest.raises(Refusal, match=r"Only 2 of Limited Tin are left\. If you have already paid"):
        claim(order)


def test_a_cancelled_order_gives_its_coupon_use_back(vita):
    deal = coupon(usage_limit=1)
    cancel_own_order(place(goods("shaker-bottle", coupon_code="DEAL"), buyer()), by=None)
    assert deal.times_used == 0


def test_a_customer_cannot_cancel_while_their_payment_is_checked(order):
    claim(order)
    with pytest.raises(Refusal, match="no longer be cancelled"):
        cancel_own_order(order, by=None)


def test_late_money_revives_an_expired_order_whose_goods_are_still_there(order, time):
    time.shift(timedelta(days=3))
    expire_due()
    settle(order, transfer(order))
    assert (order.status, variant("limited-tin").stock) == ("paid", 0)


def test_late_money_for_goods_that_are_gone_is_recorded_and_flagged(order, time):
    time.shift(timedelta(days=3))
    expire_due()
    buy(goods("limited-tin"), "member")
    settle(order, transfer(order))
    assert (order.status, balance_of(order).received) == ("expired", order.total)
    assert "Only 2 of Limited Tin" in order.attention
    assert variant("limited-tin").stock == 2
    cancel_order(order, "Sold out", by=user("admin"))
    assert [refund.amount for refund in balance_of(order).refunds] == [order.total]


def test_a_part_payment_waits_for_the_rest_and_too_much_is_owed_back(order):
    settle(order, transfer(order, 10_000))
    assert (order.status, balance_of(order).due, order.due_at) == ("awaiting_payment", 4520, None)
    settle(order, transfer(order, 5000, "T-2"))
    assert (order.status, balance_of(order).refunded) == ("paid", 480)


def test_paying_a_paid_order_again_is_owed_back(order):
    settle(order, transfer(order))
    settle(order, transfer(order, transaction_id="T-2"))
    assert (balance_of(order).kept, len(mail("payment_approved"))) == (order.total, 1)


def test_money_in_another_currency_pays_nothing(order):
    with pytest.raises(Refusal, match="currency"):
        settle(order, Receipt("bank", "T-1", Money(order.total, "USD")))
