"""Each race runs on both databases, and again without the shop's lock, when it must fail."""

from datetime import timedelta
from functools import partial

import pytest

from shop.accounts.codes import send_code, sign_in_by_code
from shop.accounts.models import User
from shop.carts.filling import add_to_cart
from shop.carts.store import open_cart
from shop.core.money import Money
from shop.core.scope import every, one
from shop.operations.book_checks import discrepancies
from shop.orders.models import Order, Origin
from shop.payments.models import Claim
from shop.sales.editing.changes import Edit
from shop.sales.editing.edit import edit_order, version_of
from shop.sales.fulfilling.sending import ship
from shop.sales.paying.claims import approve_claim
from shop.sales.placing.place import place, place_cart
from shop.sales.settling.settle import Receipt, settle
from shop.sales.upkeep.due_work import expire_due, make_renewals
from shop.subscriptions.models import Subscription
from shop.vouchers.wallet import wallet_summary
from tests.support.clothes import shirts, size, stock_shirts
from tests.support.meals import lunch
from tests.support.racing import race, refusals
from tests.support.shopping import (
    buy,
    buyer,
    change,
    claim,
    coupon,
    goods,
    mail,
    plan,
    user,
    variant,
)


def approving(claim_id):
    return lambda: approve_claim(one(Claim, Claim.id == claim_id), by=user("admin"))


def test_ten_checkouts_share_three_coupon_uses(install, vita, guard):
    deal, selection = coupon(usage_limit=3), goods("shaker-bottle", coupon_code="DEAL")
    with guard:
        guests = [buyer(f"guest{number}@example.com") for number in range(10)]
        outcomes = race(install, [partial(place, selection, guest) for guest in guests])
        assert refusals(outcomes) == ["This coupon has reached its usage limit"] * 7
        assert len(every(Order, Order.coupon_id == deal.id)) == deal.times_used == 3


def test_of_two_buyers_of_two_with_three_in_stock_one_is_told_what_is_left(install, vita, guard):
    with guard:
        outcomes = race(install, [partial(place, goods("limited-tin", quantity=2), buyer())] * 2)
        assert refusals(outcomes) == ["Only 1 of Limited Tin is left."]
        assert variant("limited-tin").stock == 1


def test_an_order_form_posted_twice_at_once_makes_one_order(install, vita, guard):
    add_to_cart(open_cart(user("customer"), None), variant("limited-tin"), 1)
    who = buyer()

    def post():
        return place_cart(open_cart(user("customer"), None), who, checkout_key="form").id

    with guard:
        guard.also_remove("shop.sales.placing.place.order_with_key", lambda _key: None)
        first, second = race(install, [post] * 2)
        assert first == second
        assert variant("limited-tin").stock == 2


def test_two_staff_approving_one_claim_grant_once(install, tiffin, guard):
    filed = claim(place(plan("monthly-pro"), buyer()))
    with guard:
        outcomes = race(install, [approving(filed.id)] * 2)
        assert refusals(outcomes) == ["This payment has already been reviewed."]
        assert wallet_summary(user("customer").id).total == 60


def test_two_claims_with_one_id_approved_at_once_grant_once(install, vita, guard):
    claims = [claim(place(goods("shaker-bottle"), buyer()), "SAME-ID") for _each in range(2)]
    with guard:
        outcomes = race(
            install, [approving(each.id) for each in claims], first_write="INSERT INTO payments"
        )
        assert len(refusals(outcomes)) == len(mail("payment_approved")) == 1


def test_one_receipt_arriving_four_times_at_once_pays_and_mails_once(install, tiffin, guard):
    order_id = place(plan("weekly-starter"), buyer()).id
    receipt = Receipt("upi", "900000000777", Money(49_900, "INR"))
    with guard:
        outcomes = race(install, [lambda: settle(one(Order, Order.id == order_id), receipt)] * 4)
        assert (refusals(outcomes), len(mail("payment_approved"))) == ([], 1)
        assert wallet_summary(user("customer").id).total == 7


def test_two_tabs_cannot_both_spend_the_last_voucher(install, tiffin, guard):
    buy(plan("weekly-starter"))
    buy(lunch(6, vouchers=6))
    with guard:
        guard.also_remove("shop.vouchers.ledger._change", lambda *_args, **_values: 1)
        outcomes = race(install, [partial(place, lunch(1, vouchers=1), buyer())] * 2)
        assert refusals(outcomes) == ["You do not have that many vouchers left."]
        assert wallet_summary(user("customer").id).by_status == {"redeemed": 7}


def test_two_tabs_cannot_open_two_orders_for_one_meal_plan(install, tiffin, guard):
    with guard:
        outcomes = race(install, [partial(place, plan("family-pack"), buyer())] * 2)
        assert len(refusals(outcomes)) == 1


def test_overlapping_sweeps_expire_a_membership_once(install, pocket, guard, time):
    buy(plan("premium"))
    time.shift(timedelta(days=31))
    with guard:
        guard.also_remove("shop.sales.upkeep.due_work._MOST_FAULTS", 0)
        race(install, [expire_due] * 2)
        theirs = every(Subscription, Subscription.customer.has(User.id == user("customer").id))
        assert [(s.name, s.status) for s in theirs] == [
            ("Premium Plan", "expired"),
            ("Free Plan", "active"),
        ]
        assert [m.recipient for m in mail("subscription_expired")].count(
            "customer@example.com"
        ) == 1


def test_overlapping_sweeps_make_one_renewal(install, vita, guard, time):
    buy(goods("vitamin-d3", term_days=30))
    time.shift(timedelta(days=24))
    with guard:
        assert sum(race(install, [make_renewals] * 2)) == 1
        assert len(every(Order, Order.origin == Origin.RENEWAL)) == len(mail("renewal_due")) == 1


@pytest.mark.parametrize("last", ["unit", "coupon use", "voucher"])
def test_fifty_buyers_for_the_last_one_get_one_winner_and_49_clear_messages(install, guard, last):
    with install.shop("tiffin" if last == "voucher" else "vita"):
        if last == "unit":
            change(variant("limited-tin"), stock=1)
            wanted, message = goods("limited-tin"), "Limited Tin is sold out."
        elif last == "coupon use":
            coupon(usage_limit=1)
            wanted = goods("shaker-bottle", coupon_code="DEAL")
            message = "This coupon has reached its usage limit"
        else:
            buy(plan("weekly-starter"))
            buy(lunch(6, vouchers=6))
            wanted, message = lunch(vouchers=1), "You do not have that many vouchers left."
        with guard:
            guard.also_remove("shop.vouchers.ledger._change", lambda *_args, **_values: 1)
            assert refusals(race(install, [partial(place, wanted, buyer())] * 50)) == [message] * 49
            assert list(discrepancies()) == []


def test_two_tabs_adding_to_one_cart_keep_both_items(install, vita, guard):
    slugs = ("shaker-bottle", "limited-tin")
    cart = open_cart(user("customer"), None)

    def add(slug):
        add_to_cart(open_cart(user("customer"), None), variant(slug), 1)

    with guard:
        guard.also_remove("shop.core.transactions._STALE_RETRIES", 0)
        race(install, [partial(add, slug) for slug in slugs])
        kept = {choice.variant_id for choice in cart.selection.items}
        assert kept == {variant(slug).id for slug in slugs}


def adding_a_shirt(order):
    order_id, seen, more = order.id, version_of(order), Edit(added=shirts(1, "S").items)
    return lambda: edit_order(
        one(Order, Order.id == order_id), more, by=user("admin"), version=seen
    )


def test_of_two_edits_from_one_form_only_one_is_saved(install, vita, guard):
    stock_shirts()
    order = place(shirts(), buyer())
    with guard:
        outcomes = race(install, [adding_a_shirt(order)] * 2)
        assert refusals(outcomes) == ["This order has changed meanwhile. Open it again."]
        assert (len(order.goods), size("S").stock, list(discrepancies())) == (2, 9, [])


def test_an_order_is_edited_or_sent_but_not_both_at_once(install, vita, guard):
    stock_shirts()
    order = buy(shirts())
    order_id = order.id

    def send():
        ship(one(Order, Order.id == order_id), "", by=user("admin"))

    with guard:
        assert len(refusals(race(install, [adding_a_shirt(order), send]))) == 1
        state = (order.status, order.fulfilment, len(order.goods))
        assert state in [("paid", "sent", 1), ("awaiting_payment", "to_send", 2)]
        assert list(discrepancies()) == []


@pytest.mark.filterwarnings("ignore:DELETE statement on table")
def test_a_code_that_is_entered_twice_at_once_signs_in_once(install, vita, guard, monkeypatch):
    monkeypatch.setattr("shop.accounts.codes.secrets.randbelow", lambda _limit: 123456)
    contact = send_code("customer@example.com", visitor="one", language="en")
    with guard:
        outcomes = race(install, [partial(sign_in_by_code, contact, "123456", language="en")] * 2)
        assert refusals(outcomes) == ["That code no longer works. Ask for a new one."]
