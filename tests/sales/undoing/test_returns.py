from decimal import Decimal

import pytest

from shop.core.errors import Refusal
from shop.operations.book_checks import discrepancies
from shop.orders.invoices import invoices_of
from shop.payments.balance import balance_of
from shop.sales.fulfilling.fulfilment import record_transfer
from shop.sales.fulfilling.sending import ship
from shop.sales.paying.cash import record_cash
from shop.sales.placing.place import place
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.returns import Returned, Terms, take_back
from shop.sales.undoing.staff_refunds import refund_order
from shop.shops.selling_rules import ShippingMethod
from tests.support.clothes import shirts, size, stock_shirts
from tests.support.shopping import buy, buyer, change, change_shop, user

# With 21% VAT added.
SHIRT, DELIVERY = 1210, 605


@pytest.fixture(autouse=True)
def _a_clothes_shop_whose_books_stay_clean(vita):
    stock_shirts()
    yield
    assert list(discrepancies()) == []


def sent(quantity=2, *, cash=False, **choices):
    order = (
        place(shirts(quantity, provider="cod"), buyer())
        if cash
        else buy(shirts(quantity, **choices))
    )
    ship(order, "", by=user("admin"))
    return order


def back(order, quantity=1, *, damaged=0, instead=None, **terms):
    returned = Returned(Decimal(quantity), Decimal(damaged), instead and size(instead).id)
    return take_back(
        order, {order.goods[0].id: returned}, Terms(**terms), "Too small", by=user("admin")
    )


def test_stock_follows_what_came_back_and_the_refund_follows_the_price():
    order = sent(3)
    back(order, 2, damaged=1)
    assert (size("M").stock, balance_of(order).refunded, order.fulfilment) == (
        8,
        2 * SHIRT,
        "delivered",
    )
    with pytest.raises(Refusal, match="than the customer has"):
        back(order, 2)
    back(order, with_charges=True)
    assert (size("M").stock, balance_of(order).kept, order.fulfilment) == (9, 0, "returned")


def test_goods_returned_without_money_can_be_refunded_later_and_restock_once():
    order = sent()
    back(order, with_money=False)
    assert (size("M").stock, balance_of(order).refunded) == (9, 0)
    one_shirt = {order.goods[0].id: Decimal(1)}
    refund_order(order, "Agreed", by=user("admin"), quantities=one_shirt, restock=True)
    assert (size("M").stock, balance_of(order).refunded) == (9, SHIRT)


def test_goods_refunded_before_they_come_back_are_not_refunded_again():
    order = sent()
    refund_order(order, "Faulty", by=user("admin"), quantities={order.goods[0].id: Decimal(1)})
    back(order, 2)
    assert (size("M").stock, balance_of(order).kept) == (10, DELIVERY)


def test_a_refused_cash_parcel_is_restocked_and_its_order_cancelled():
    order = sent(cash=True)
    back(order, 2, refused=True)
    assert (order.status, order.fulfilment, order.attention) == ("cancelled", "refused", "")
    assert (size("M").stock, balance_of(order).refunds) == (10, [])


def test_staff_say_what_came_back_of_a_parcel_that_was_cancelled_on_its_way(visit):
    order, staff = sent(cash=True), visit("admin")
    cancel_order(order, "Refused", by=user("admin"))
    assert size("M").stock == 8
    staff.get(f"/admin/orders/{order.uid}")
    staff.follow("Say what came back")
    line = order.goods[0].id
    assert "Say what came back." in staff.press("Record what", reason="Back")
    staff.press("Record what", {f"quantity-{line}": "২", f"damaged-{line}": "1"})
    assert (size("M").stock, order.attention) == (9, "")


@pytest.mark.parametrize(
    ("with_charges", "status", "kept"), [(False, "paid", DELIVERY), (True, "cancelled", 0)]
)
def test_an_advance_pays_for_a_refused_delivery_unless_staff_give_it_back(
    with_charges, status, kept
):
    order = place(shirts(2, provider="cod"), buyer())
    record_transfer(order, "bank", DELIVERY, "ADVANCE1", by=user("admin"))
    ship(order, "", by=user("admin"))
    back(order, 2, refused=True, with_charges=with_charges)
    assert (order.status, balance_of(order).kept, size("M").stock) == (status, kept, 10)


def test_a_customer_who_keeps_one_of_two_at_the_door_pays_and_is_invoiced_for_one():
    order = sent(cash=True)
    back(order)
    record_cash(order, SHIRT + DELIVERY, by=user("admin"))
    shirt, _delivery = invoices_of(order)[0].content.lines
    assert (order.status, shirt.quantity, shirt.discount, shirt.total) == ("paid", 1, 0, SHIRT)
    back(order)
    assert balance_of(order).kept == DELIVERY


def test_another_size_is_sent_with_no_money_even_if_prices_have_risen_since():
    order = sent(coupon_code="SAVE10")
    for name in "ML":
        change(size(name), price=2000)
    swap = back(order, instead="L")
    assert (swap.total, swap.status, swap.fulfilment, swap.replaces_id) == (
        0,
        "paid",
        "to_send",
        order.id,
    )
    assert (size("M").stock, size("L").stock, balance_of(order).refunds) == (9, 9, [])


def test_a_dearer_exchange_collects_the_difference_and_its_delivery():
    swap = back(sent(), instead="XL", delivery=500)
    assert (swap.total, swap.provider) == (363 + DELIVERY, "cod")
    assert back(sent(), instead="XL", with_money=False).total == 0


def test_the_exchange_of_a_pickup_waits_at_the_same_place_and_costs_nothing(visit):
    stall = ShippingMethod("Market stall", 200, description="Saturdays only", pickup=True)
    change_shop(shipping_methods=(ShippingMethod("Shop", pickup=True), stall))
    swap = back(sent(shipping="Market stall"), instead="L")
    assert (swap.ships_by, swap.address, swap.total) == ("Market stall", None, 0)
    assert "Saturdays only" in visit("customer").get(f"/orders/{swap.token}")


def test_a_cheaper_exchange_refunds_its_share_of_what_was_really_paid():
    order = sent(coupon_code="SAVE10")
    back(order, instead="S")
    assert balance_of(order).refunded == round(SHIRT * 0.9 * 0.2)


def test_an_exchange_for_a_size_that_is_sold_out_changes_nothing():
    order = sent()
    change(size("L"), stock=0)
    with pytest.raises(Refusal, match="sold out"):
        back(order, instead="L")
    assert (size("M").stock, order.goods[0].returned) == (8, 0)


def test_a_return_form_posted_twice_takes_back_once(visit):
    order, staff = sent(), visit("admin")
    action, fields = staff.get(f"/admin/orders/{order.uid}/return").form("Record what")
    fields |= {f"quantity-{order.goods[0].id}": "1", "reason": "Too small"}
    staff.post(action, fields)
    assert "This order has changed" in staff.post(action, fields)
    assert "1 returned" in visit("customer").get(f"/orders/{order.token}")


def test_a_customer_finds_the_exchange_and_what_it_costs_from_the_first_order(visit):
    order, customer = sent(), visit("customer")
    swap = back(order, instead="L", delivery=500)
    assert "Your exchange" in customer.get(f"/orders/{order.token}")
    assert "Please have €6.05 ready" in customer.follow(swap.label)
