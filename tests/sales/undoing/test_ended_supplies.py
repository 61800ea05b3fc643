from datetime import timedelta

import pytest

from shop.core.scope import one
from shop.operations.book_checks import discrepancies
from shop.payments.balance import balance_of
from shop.sales.fulfilling.sending import ship
from shop.sales.renewing.saved_cards import open_renewal
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.staff_refunds import refund_order
from shop.sales.undoing.voiding import void_payment
from shop.sales.upkeep.due_work import make_renewals
from shop.subscriptions.models import Subscription
from tests.support.shopping import buy, claim, goods, user


@pytest.fixture
def orders(vita, time):
    first = buy(goods("vitamin-d3", term_days=30))
    ship(first, "", by=user("admin"))
    time.shift(timedelta(days=24))
    make_renewals()
    yield first, open_renewal(one(Subscription, Subscription.id == first.subscription_id))
    assert list(discrepancies()) == []


def undo_payment(order, reason, by):
    void_payment(balance_of(order).payments[0], reason, by=by)


@pytest.mark.parametrize("undo", [refund_order, cancel_order, undo_payment])
def test_a_supply_that_ends_with_its_first_order_asks_for_no_more_money(orders, undo):
    first, renewal = orders
    undo(first, "Withdrawn", by=user("admin"))
    assert (renewal.status, renewal.holding) == ("cancelled", False)


def test_a_renewal_whose_payment_is_being_checked_goes_ahead(orders):
    first, renewal = orders
    claim(renewal)
    refund_order(first, "Withdrawn", by=user("admin"))
    assert renewal.status == "in_review"
