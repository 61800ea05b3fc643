from decimal import Decimal

import pytest

from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.operations.book_checks import discrepancies
from shop.orders.models import Order
from shop.orders.parcels import parcels_of
from shop.sales.fulfilling.kitchen_list import kitchen_list
from shop.sales.fulfilling.sending import mark_delivered, ship, take_back_sending
from shop.sales.fulfilling.work_lists import CASH_TO_COLLECT, TO_SEND
from shop.sales.paying.cash import record_cash
from shop.sales.placing.place import place
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.staff_refunds import refund_order
from shop.vouchers.wallet import wallet_summary
from tests.support.clothes import shirts, size, stock_shirts
from tests.support.meals import lunch
from tests.support.racing import race, refusals
from tests.support.shopping import buy, buyer, change, goods, mail, plan, user, variant


def units(order, *counts):
    return {line.id: Decimal(count) for line, count in zip(order.goods, counts, strict=False)}


def refund(order, *counts, **options):
    quantities = units(order, *counts) or None
    return refund_order(order, "Asked to", by=user("admin"), quantities=quantities, **options)


def send(order, *counts, **options):
    ship(order, "3S123", by=user("admin"), units=units(order, *counts) or None, **options)


def listed(order, condition):
    return order in every(Order, condition)


def test_units_refunded_before_dispatch_are_not_packed(vita, visit):
    order = buy(goods("limited-tin", "shaker-bottle", quantity=2))
    refund(order, 2, restock=True)
    slip = visit("admin").get(f"/admin/orders/{order.uid}/packing-slip")
    assert "2 × Shaker Bottle" in slip and "Limited Tin" not in slip
    send(order)
    assert ([line.sent for line in order.goods], variant("limited-tin").stock) == ([0, 2], 3)
    assert list(discrepancies()) == []


def test_an_order_refunded_in_whole_is_closed_so_its_stock_ships_only_once(vita):
    first = buy(goods("limited-tin", quantity=3))
    refund(first, restock=True)
    second = buy(goods("limited-tin", quantity=3))
    assert (first.status, listed(first, TO_SEND), listed(second, TO_SEND)) == (
        "cancelled",
        False,
        True,
    )
    with pytest.raises(Refusal):
        send(first)


def test_a_unit_refunded_without_restocking_stays_written_off_when_the_rest_is_cancelled(vita):
    change(variant("limited-tin"), stock=82)
    order = buy(goods("limited-tin", quantity=3))
    refund(order, 1)
    cancel_order(order, "Gave up", by=user("admin"))
    assert (variant("limited-tin").stock, list(discrepancies())) == (81, [])


@pytest.mark.parametrize("sent", [True, False])
def test_the_whole_sum_refunded_by_amount_restocks(vita, sent):
    order = buy(goods("limited-tin", quantity=2))
    if sent:
        send(order)
    refund(order, amount=order.total, restock=True)
    assert (variant("limited-tin").stock, list(discrepancies())) == (3, [])


def test_an_item_that_cost_nothing_can_be_returned_to_stock(vita):
    change(variant("limited-tin"), price=0)
    order = buy(goods("limited-tin", "shaker-bottle"))
    send(order)
    assert refund(order, 1, restock=True) is None
    assert (variant("limited-tin").stock, list(discrepancies())) == (3, [])
    with pytest.raises(Refusal, match="left to refund"):
        refund(order, 1, restock=True)


@pytest.fixture
def thalis(tiffin):
    buy(plan("weekly-starter"))
    return buy(lunch(3, vouchers=1))


def to_cook(order):
    return sum(
        count
        for _dish, count in kitchen_list(order.kitchen, order.meal_day, order.meal_window).dishes
    )


def test_a_meal_refunded_in_whole_is_not_cooked_and_its_voucher_returns(thalis):
    spendable = wallet_summary(thalis.customer_id).spendable
    refund(thalis)
    assert (to_cook(thalis), wallet_summary(thalis.customer_id).spendable) == (0, spendable + 1)
    assert list(discrepancies()) == []


def test_meals_that_were_paid_in_money_are_refunded_before_the_one_that_took_a_voucher(thalis):
    price, spendable = thalis.goods[0].unit_price, wallet_summary(thalis.customer_id).spendable
    assert [refund(thalis, 1).amount for _each in range(2)] == [price, price]
    assert (to_cook(thalis), wallet_summary(thalis.customer_id).spendable) == (1, spendable)
    assert refund(thalis, 1) is None
    assert (to_cook(thalis), wallet_summary(thalis.customer_id).spendable) == (0, spendable + 1)
    assert list(discrepancies()) == []


def test_an_order_goes_in_parts_and_never_sends_more_than_was_sold(vita):
    order = buy(goods("limited-tin", "shaker-bottle", quantity=2))
    send(order, 1, 2)
    assert (order.fulfilment, listed(order, TO_SEND)) == ("to_send", True)
    assert mail("order_shipped")[-1].payload["goods"] == "1 × Limited Tin, 2 × Shaker Bottle"
    for counts, words in (
        ((2,), "more of Limited Tin"),
        ((0, 0), "how many"),
        (("0.5",), "whole number"),
    ):
        with pytest.raises(Refusal, match=words):
            send(order, *counts)
    send(order)
    mark_delivered(order, by=user("admin"), only=parcels_of(order)[0])
    assert order.fulfilment == "sent"
    mark_delivered(order, by=user("admin"))
    assert (order.fulfilment, list(discrepancies())) == ("delivered", [])


def test_cancelling_a_part_sent_order_restocks_only_what_had_not_left(vita):
    order = buy(goods("limited-tin", quantity=3))
    send(order, 1)
    cancel_order(order, "Gave up", by=user("admin"))
    assert variant("limited-tin").stock == 2
    assert order.attention == "Cancelled after it was sent. Say what came back."


def test_a_parcel_marked_as_sent_by_mistake_is_to_send_again(vita):
    order = buy(goods("limited-tin"))
    send(order)
    take_back_sending(parcels_of(order)[0], by=user("admin"))
    assert (order.shipped_at, listed(order, TO_SEND)) == (None, True)
    cancel_order(order, "Gave up", by=user("admin"))
    assert (variant("limited-tin").stock, list(discrepancies())) == (3, [])


def test_a_cash_order_reads_as_one_to_send_and_then_as_cash_to_collect(vita, visit):
    stock_shirts()
    order, staff = place(shirts(provider="cod"), buyer()), visit("admin")
    assert staff.get(f"/admin/orders/{order.uid}").read("h1").endswith("To send Cash on delivery")
    assert "Delivery: Courier" in staff.page
    assert "Awaiting payment" not in visit("customer").get(f"/orders/{order.token}")
    staff.press("Mark as sent")
    assert (listed(order, TO_SEND), listed(order, CASH_TO_COLLECT)) == (False, True)
    record_cash(order, order.total, by=user("admin"))
    assert (order.fulfilment, listed(order, CASH_TO_COLLECT), size("M").stock) == (
        "delivered",
        False,
        9,
    )


def test_a_part_shipment_posted_twice_at_once_sends_once(install, vita, guard):
    order_id = buy(goods("limited-tin", quantity=3)).id

    def post():
        send(one(Order, Order.id == order_id), 1, parcels_seen=0)

    with guard:
        assert len(refusals(race(install, [post] * 2))) == 1
