from dataclasses import replace
from datetime import timedelta

import pytest

from shop.core.errors import Refusal
from shop.core.scope import every
from shop.operations.book_checks import discrepancies
from shop.orders.invoices import invoices_of
from shop.orders.models import Order
from shop.orders.track_record import track_records
from shop.payments.balance import balance_of
from shop.payments.review_queue import open_claim
from shop.sales.fulfilling.fulfilment import confirm_order, waive_advance
from shop.sales.fulfilling.sending import can_ship, ship
from shop.sales.fulfilling.work_lists import TO_CONFIRM, TO_SEND
from shop.sales.paying.cash import record_cash
from shop.sales.paying.claims import Transfer, approve_claim, submit_claim
from shop.sales.placing.place import place
from shop.sales.placing.ways_to_pay import pay_by
from shop.sales.undoing.returns import Returned, Terms, take_back
from shop.sales.undoing.voiding import void_payment
from shop.sales.upkeep.due_work import expire_due
from shop.shops.selling_rules import Advance, CashTerms, DeliveryArea, ShippingMethod
from tests.support.clothes import shirts, size, stock_shirts
from tests.support.shopping import buy, buyer, change_shop, coupon, mail, user
from tests.support.transfers import statement


@pytest.fixture(autouse=True)
def _clothes_shop(vita, time):
    stock_shirts()
    change_shop(tax_included=True)
    yield
    assert list(discrepancies()) == []


def cash_order(**terms):
    change_shop(cash_terms=CashTerms(**terms))
    return place(shirts(2, provider="cod"), replace(buyer(), phone="+31612345678"))


def pay_advance(order):
    return approve_claim(submit_claim(order, Transfer("bank", "ADVANCE001")), by=user("admin"))


def test_the_fee_is_charged_for_cash_alone_and_is_on_the_invoice():
    order = cash_order(fee=150)
    assert (order.total, order.fee) == (2650, 150)
    assert place(shirts(2, provider="bank"), buyer()).total == 2500
    record_cash(order, 2650, by=user("admin"))
    assert invoices_of(order)[0].content.lines[-1].description == "Cash on delivery fee"


def test_the_fee_comes_and_goes_with_the_way_to_pay():
    order = cash_order(fee=150)
    pay_by(order, "bank")
    assert (order.total, order.fee_line, bool(order.due_at)) == (2500, None, True)
    pay_by(order, "cod")
    assert (order.total, order.due_at) == (2650, None)
    assert submit_claim(order, Transfer("bank", "WHOLE00001")).amount == 2500


def test_a_free_order_has_no_fee():
    change_shop(cash_terms=CashTerms(fee=150), shipping_methods=())
    coupon("ALL", amount=9000)
    assert place(shirts(provider="cod", coupon_code="ALL"), buyer()).status == "paid"


def test_an_order_waits_for_its_advance_and_the_rest_is_paid_at_the_door():
    order = cash_order(advance=Advance.DELIVERY)
    assert not can_ship(order) and balance_of(order).due_now == 500
    assert pay_advance(order).amount == 500
    assert (order.provider, can_ship(order), balance_of(order).due) == ("cod", True, 2000)
    assert mail("advance_received") and order.due_at is None


def test_an_advance_that_carries_the_reference_matches_itself():
    order = cash_order(advance=Advance.FIXED, advance_amount=300)
    statement(f"{order.created_at:%Y-%m-%d},{order.reference},BANK000001,3.00", provider="bank")
    assert can_ship(order) and balance_of(order).due == 2200


def test_an_order_whose_advance_never_comes_expires_unless_staff_do_without(time):
    unpaid, trusted = cash_order(advance=Advance.DELIVERY), cash_order(advance=Advance.DELIVERY)
    waive_advance(trusted, by=user("admin"))
    time.shift(timedelta(days=3))
    expire_due()
    assert (unpaid.status, can_ship(trusted), size("M").stock) == ("expired", True, 8)


def test_an_advance_that_is_undone_is_waited_for_again():
    order = cash_order(advance=Advance.DELIVERY)
    pay_advance(order)
    void_payment(balance_of(order).payments[0], "It never came", by=user("admin"))
    assert order.awaits_advance and order.due_at and not can_ship(order)


def test_a_cash_order_is_not_sent_before_its_customer_is_rung():
    order = cash_order(confirm_by_phone=True)
    assert order in every(Order, TO_CONFIRM) and order not in every(Order, TO_SEND)
    with pytest.raises(Refusal):
        ship(order, "", by=user("admin"))
    confirm_order(order, by=user("admin"))
    assert order in every(Order, TO_SEND) and order not in every(Order, TO_CONFIRM)


def test_a_number_has_a_record_of_parcels_taken_and_refused():
    taken, refused, waiting = cash_order(), cash_order(), cash_order()
    for order in (taken, refused):
        ship(order, "", by=user("admin"))
    record_cash(taken, taken.total, by=user("admin"))
    back = {refused.goods[0].id: Returned(refused.goods[0].quantity)}
    take_back(refused, back, Terms(refused=True), "Refused", by=user("admin"))
    assert track_records([waiting]) == {"+31612345678": (1, 1)}


def test_an_advance_that_is_sent_in_again_leaves_the_order_a_cash_one():
    order = cash_order(fee=150, advance=Advance.DELIVERY)
    approved = pay_advance(order)
    assert submit_claim(order, Transfer("bank", "ADVANCE001")) == approved
    assert (order.provider, order.total, can_ship(order)) == ("cod", 2650, True)


def test_an_old_i_have_paid_button_does_not_claim_the_rest_after_an_advance(visit):
    order, customer = cash_order(fee=150, advance=Advance.DELIVERY), visit("customer")
    action, fields = customer.get(f"/orders/{order.token}").form("I have paid")
    customer.post(action, fields)
    approve_claim(open_claim(order), by=user("admin"))
    customer.post(action, fields)
    assert (order.provider, order.total, open_claim(order)) == ("cod", 2650, None)


@pytest.mark.parametrize(("instead", "due"), [("L", 0), ("XL", 300)])
def test_a_size_is_exchanged_where_no_cash_is_taken(instead, due):
    post = (ShippingMethod("Post", 500),)
    change_shop(
        delivery_areas=(DeliveryArea("nl", "Home", ("NL",), methods=post, takes_cash=False),)
    )
    order = buy(shirts(provider="bank"))
    ship(order, "", by=user("admin"))
    back = {order.goods[0].id: Returned(order.goods[0].quantity, exchange_for=size(instead).id)}
    sent = take_back(order, back, Terms(), "Too small", by=user("admin"))
    assert balance_of(sent).due == due and sent.provider != "cod"
