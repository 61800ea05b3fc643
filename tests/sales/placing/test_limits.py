from dataclasses import replace
from datetime import timedelta

import pytest

from shop.catalog.models import Product, Variant
from shop.core import clock
from shop.core.errors import Refusal, TooManyAttempts
from shop.core.scope import every, one
from shop.coupons.models import Coupon
from shop.orders.models import Order, Origin
from shop.payments.providers import CASH
from shop.sales.paying.claims import reject_claim
from shop.sales.placing.guest_orders import adopt_guest_orders
from shop.sales.placing.limits import MOST_OPEN, count_guest_order
from shop.sales.placing.place import place
from shop.sales.undoing.cancel import cancel_own_order
from tests.support.api import refusal
from tests.support.gateways.paying import turn_on
from tests.support.meals import lunch
from tests.support.shopping import (
    buy,
    buyer,
    change,
    claim,
    goods,
    mail,
    new_user,
    pay,
    plan,
    save,
    user,
)
from tests.web.api.test_billing import Member
from tests.web.api.test_cart import DETAILS, Shopper

STRANGER = "ada@example.com"


@pytest.fixture
def tin(vita):
    return save(Product(title="Tin", slug="tin", variants=[Variant(price=1000, stock=500)]))


def order_tins(count, who="customer", **options):
    return [place(goods("tin"), buyer(who), **options) for _each in range(count)]


def at_checkout(browser):
    browser.add("tin")
    browser.get("/checkout")
    return browser


def test_a_guest_is_refused_past_twenty_unpaid_orders_and_loses_no_typing(tin, visit):
    first, *_others = order_tins(MOST_OPEN, STRANGER)
    guest = at_checkout(visit())
    page = guest.place_order(note="Ring twice")
    assert "too many unpaid orders" in page
    assert (page.value("note"), page.value("email")) == ("Ring twice", STRANGER)
    assert len([message for message in mail() if message.recipient == STRANGER]) == MOST_OPEN
    assert tin.variants[0].stock == 500 - MOST_OPEN
    pay(first)
    assert guest.press("Place order").path.startswith("/orders/")


def test_a_phone_number_alone_is_one_guest(tin):
    caller = replace(buyer(STRANGER), email=None, phone="+31612345678")
    for _each in range(MOST_OPEN):
        place(goods("tin"), caller)
    with pytest.raises(Refusal, match="too many unpaid"):
        place(goods("tin"), caller)
    assert place(goods("tin"), replace(caller, phone="+31612345679")).is_open


def test_cancelling_or_respelling_the_address_does_not_buy_more_mail(tin, time):
    for number in range(30):
        cancel_own_order(order_tins(1, f"ada+{number}@example.com")[0], by=None)
    for who in (STRANGER, new_user("ada+unconfirmed")):
        with pytest.raises(TooManyAttempts, match="confirm your email"):
            order_tins(1, who)
    assert order_tins(1, new_user("ada", email_confirmed_at=clock.now()))
    time.shift(timedelta(days=1))
    assert order_tins(1, STRANGER)


def test_a_guest_who_pays_orders_on_and_gets_every_mail(tin):
    for _each in range(33):
        buy(goods("tin"), STRANGER)
    topics = [message.topic for message in mail() if message.recipient == STRANGER]
    assert topics.count("order_placed") == topics.count("payment_approved") == 33


def test_a_strangers_orders_do_not_lock_the_addresss_owner_out(tin):
    order_tins(MOST_OPEN, "customer@example.com")
    adopt_guest_orders(user("customer"))
    assert order_tins(1)[0].is_open


def test_guests_on_one_network_share_a_limit_that_signing_in_lifts(install, tin, visit):
    for _each in range(98):
        count_guest_order("127.0.0.1")
    app = Shopper(install)
    app.add()
    assert app.intent()["order_id"] == app.intent()["order_id"]
    assert at_checkout(visit()).place_order().path.startswith("/orders/")
    placed = len(every(Order))
    page = at_checkout(visit()).place_order(street="7 Canal")
    assert (page.status, page.value("street")) == (429, "7 Canal")
    assert "Sign in to order now" in page
    other = Shopper(install)
    other.add()
    other.do("catalog/checkout", **DETAILS)
    refused = other.do("shop/payment-intent")
    assert (refused.status_code, "Retry-After" in refused.headers) == (429, True)
    assert len(every(Order)) == placed
    assert at_checkout(visit("customer")).place_order().path.startswith("/orders/")


def test_junk_claims_are_capped_and_cannot_use_a_code_up(install, pocket):
    junk = Member(install, new_user())
    answers = [junk.request(f"JUNK{n:05}", couponCode="FIRST3") for n in range(4)]
    assert [answer.status_code < 300 for answer in answers] == [True, True, False, False]
    assert one(Coupon, Coupon.code == "FIRST3").times_used == 2
    answers = [junk.request(f"MORE{n:05}") for n in range(MOST_OPEN)]
    assert sum(answer.status_code < 300 for answer in answers) == MOST_OPEN - 2
    assert "too many unpaid orders" in refusal(answers[-1])[1]
    assert buy(plan("premium", coupon_code="FIRST3")).coupon_discount


def test_a_rejected_order_still_counts_towards_a_share_of_a_code(pocket):
    for _each in range(2):
        order = place(plan("premium", coupon_code="FIRST3"), buyer())
        reject_claim(claim(order), by=user("admin"), reason="Not found")
    with pytest.raises(Refusal, match="unpaid order with this code"):
        place(plan("premium", coupon_code="FIRST3"), buyer())


def test_the_shops_own_orders_and_sent_parcels_are_neither_limited_nor_counted(tin):
    order_tins(1, origin=Origin.TRADE)
    sent, *_others = order_tins(MOST_OPEN)
    assert order_tins(1, origin=Origin.RENEWAL) + order_tins(1, origin=Origin.TRADE)
    with pytest.raises(Refusal, match="too many unpaid"):
        order_tins(1)
    change(sent, shipped_at=clock.now())
    assert order_tins(1)


def test_an_office_orders_a_hundred_meals_for_cash_and_again_next_week(tiffin, time):
    turn_on(CASH.key)
    office = buyer(new_user(email_confirmed_at=clock.now()))
    for _each in range(100):
        place(lunch(provider=CASH.key), office)
    with pytest.raises(Refusal, match="too many unpaid"):
        place(lunch(provider=CASH.key), office)
    time.shift(timedelta(days=7))
    assert place(lunch(provider=CASH.key), office).provider == CASH.key


def test_a_guest_orders_a_week_of_meals_for_two(tiffin):
    turn_on(CASH.key)
    orders = [place(lunch(provider=CASH.key), buyer(STRANGER)) for _each in range(42)]
    assert all(order.provider == CASH.key for order in orders)


def test_a_load_test_turns_the_limits_off(install, tin):
    install.configure(SHOP_RATE_LIMITS="off")
    assert len(order_tins(31, STRANGER)) == 31
