"""Money that comes for something that can no longer be given."""

from datetime import timedelta
from decimal import Decimal

import pytest

from shop.core.money import Money
from shop.core.scope import one
from shop.jobs.mail_content import write_letter
from shop.operations.book_checks import discrepancies
from shop.orders.flags import is_on_hold
from shop.orders.models import Order
from shop.payments.balance import balance_of
from shop.payments.review_queue import open_claim
from shop.plans.models import Interval, Plan
from shop.sales.editing.changes import Edit, LineChange
from shop.sales.editing.edit import edit_order
from shop.sales.fulfilling.fulfilment import resolve_flag
from shop.sales.paying.claims import approve_claim, reject_claim
from shop.sales.placing.place import place
from shop.sales.renewing.saved_cards import open_renewal
from shop.sales.settling.settle import Receipt, settle
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.goodwill import give_plan
from shop.sales.upkeep.due_work import expire_due, make_renewals
from shop.subscriptions.models import Subscription
from tests.support.api import App
from tests.support.shopping import buy, buyer, change, claim, goods, mail, plan, user, variant
from tests.support.transfers import undo_payment


@pytest.fixture(autouse=True)
def _clean_books(vita):
    yield
    assert list(discrepancies()) == []


def transfer(order, amount=None):
    settle(order, Receipt("bank", f"T-{amount}", Money(amount or order.total, order.currency)))


def become_a_member_for_life():
    for_life = one(Plan, Plan.key == "gold")
    give_plan(user("customer"), for_life, Interval.ONE_TIME, "A friend", by=user("admin"))


@pytest.fixture
def needless():
    order = place(plan("gold"), buyer())
    waiting = claim(order)
    become_a_member_for_life()
    approve_claim(waiting, by=user("admin"))
    return order


@pytest.fixture
def sold_out():
    order = place(goods("limited-tin", quantity=3), buyer())
    reject_claim(claim(order), by=user("admin"), reason="Not found")
    buy(goods("limited-tin"), "member")
    return order


def test_a_membership_that_is_no_longer_needed_is_on_hold_for_everybody(needless, visit, install):
    assert needless.status == "on_hold"
    page = visit("customer").get(f"/orders/{needless.token}")
    assert "Your payment arrived" in page and "on hold" in page and "Being checked" not in page
    page = visit("admin").get(f"/admin/orders/{needless.uid}")
    assert "never ends" in page and "on hold" in page and "Waiting for" not in page
    app = App(install, "customer")
    assert app.get("/billing-local/status").json["pending"] is None
    assert app.get("/billing-local/history").json["data"][0]["order_status"] == "on_hold"


def test_trying_again_in_vain_leaves_it_on_hold_and_cancelling_owes_the_money(needless):
    resolve_flag(needless, by=user("admin"))
    assert needless.status == "on_hold" and "never ends" in needless.attention
    (told,) = mail("order_on_hold")
    assert "Your payment arrived" in write_letter(told).text
    cancel_order(needless, "Not needed", by=user("admin"))
    assert (needless.attention, balance_of(needless).refunded) == ("", needless.total)


def test_an_order_on_hold_does_not_expire_and_leaves_no_claim_to_review(time):
    order = place(plan("gold"), buyer())
    claim(order)
    become_a_member_for_life()
    transfer(order)
    time.shift(timedelta(days=30))
    expire_due()
    assert (order.status, open_claim(order), mail("order_expired")) == ("on_hold", None, [])


@pytest.mark.parametrize(("amount", "then"), [(None, "paid"), (1000, "awaiting_payment")])
def test_it_goes_ahead_once_its_goods_are_back(sold_out, amount, then):
    transfer(sold_out, amount)
    assert (sold_out.status, mail("payment_short")) == ("on_hold", [])
    cancel_order(other_order(sold_out), "Made room", by=user("admin"))
    resolve_flag(sold_out, by=user("admin"))
    assert (sold_out.status, sold_out.attention, variant("limited-tin").stock) == (then, "", 0)


def other_order(order):
    return one(Order, Order.id == order.id + 1)


def test_staff_edit_it_down_to_what_is_left_and_the_rest_is_owed_back(sold_out):
    transfer(sold_out)
    fewer = Edit(lines={sold_out.goods[0].id: LineChange(Decimal(2))})
    edit_order(sold_out, fewer, by=user("admin"))
    assert (sold_out.status, sold_out.attention, variant("limited-tin").stock) == ("paid", "", 0)
    assert balance_of(sold_out).refunded == 4840


def test_a_renewal_on_hold_is_still_the_renewal_and_can_go_ahead(time, visit):
    first = buy(goods("vitamin-d3", term_days=30))
    supply = one(Subscription, Subscription.id == first.subscription_id)
    change(variant("vitamin-d3"), stock=5)
    time.move_to(supply.notice_at)
    make_renewals()
    order, due = open_renewal(supply), supply.ends_at
    reject_claim(claim(order), by=user("admin"), reason="Not found")
    change(variant("vitamin-d3"), stock=0)
    transfer(order)
    assert (order.status, open_renewal(supply)) == ("on_hold", order)
    page = visit("customer").get(f"/supplies/{supply.token}")
    assert "on hold" in page and "Pay for the next delivery" not in page
    change(variant("vitamin-d3"), stock=5)
    resolve_flag(order, by=user("admin"))
    assert (order.status, supply.ends_at > due) == ("paid", True)


def test_undoing_its_payment_ends_the_hold(needless, sold_out):
    transfer(sold_out)
    for order, status in (needless, "awaiting_payment"), (sold_out, "rejected"):
        undo_payment(order)
        assert (order.status, order.attention, bool(order.due_at)) == (status, "", True)


def test_an_order_that_had_expired_keeps_that_status_and_is_on_hold_too(sold_out, time):
    time.shift(timedelta(days=30))
    expire_due()
    assert not is_on_hold(sold_out)
    transfer(sold_out)
    assert sold_out.status == "expired" and is_on_hold(sold_out)
    resolve_flag(sold_out, by=user("admin"))
    assert is_on_hold(sold_out) and len(mail("order_on_hold")) == 1


@pytest.mark.parametrize(
    ("altered", "complaint"),
    [({"attention": ""}, "is on hold, but"), ({"status": "in_review"}, "is being checked, but")],
)
def test_the_books_name_an_order_that_nobody_would_come_to(needless, altered, complaint):
    before = {name: getattr(needless, name) for name in altered}
    change(needless, **altered)
    assert complaint in " ".join(discrepancies())
    change(needless, **before)
