"""Orders that both a gateway and a matched transfer have a hand in."""

from datetime import timedelta

import pytest

from shop.core.errors import Refusal
from shop.operations.book_checks import discrepancies
from shop.payments.balance import balance_of
from shop.reconciliation.staff_actions import undo_match
from shop.sales.paying.online_payment import come_back, confirm_attempt
from shop.sales.upkeep.gateway_work import do_gateway_work
from shop.subscriptions.memberships import current_membership
from tests.support.gateways.paying import begin, last_order
from tests.support.shopping import plan, user
from tests.support.sweeping import sweep
from tests.support.transfers import bkash, credit, paste

ID = "CD45EF67GH"


@pytest.fixture
def stripe(pocket, connect, time):
    return connect("stripe")


def transfer_for(order):
    paste(bkash(ID, ref=order.reference))
    assert order.status == "paid"


def undo():
    undo_match(credit(ID), "Not your payment", by=user("admin"))


def paid_twice(stripe):
    attempt = begin(plan("premium", provider="stripe"))
    stripe.pay(attempt.reference)
    transfer_for(attempt.order)
    confirm_attempt(attempt)
    return attempt.order


def announced_renewal(stripe, time):
    time.shift(timedelta(days=24))
    sweep()
    return last_order()


@pytest.fixture
def membership(stripe):
    attempt = begin(plan("premium", provider="stripe"), keep_card=True)
    stripe.pay(attempt.reference)
    come_back(attempt, "")
    return current_membership(user("customer").id)


def test_undoing_the_transfer_keeps_the_card_payment_that_was_about_to_go_back(stripe):
    order = paid_twice(stripe)
    undo()
    do_gateway_work()
    assert (order.status, balance_of(order).kept, stripe.refunded) == ("paid", order.total, [])
    assert list(discrepancies()) == []


def test_a_transfer_is_not_undone_while_the_gateway_is_sending_money_back(stripe):
    order, stripe.refund_status = paid_twice(stripe), "pending"
    do_gateway_work()
    with pytest.raises(Refusal, match="has been refunded"):
        undo()
    assert balance_of(order).refunded == order.total


def test_undoing_a_transfer_for_a_membership_s_renewal_takes_its_days_back(
    stripe, membership, time
):
    end = membership.ends_at
    transfer_for(announced_renewal(stripe, time))
    undo()
    assert membership.ends_at == end
