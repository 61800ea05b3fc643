from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from shop.attention.problems import Problem
from shop.core.contact import Address
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.operations.book_checks import discrepancies
from shop.orders.invoices import invoices_of
from shop.orders.models import Origin
from shop.payments.balance import balance_of
from shop.sales.editing.changes import Details, Edit, LineChange
from shop.sales.editing.edit import correct_address, edit_order, version_of
from shop.sales.fulfilling.sending import can_ship, ship
from shop.sales.placing.place import place
from shop.sales.renewing.next_delivery import next_delivery
from shop.sales.renewing.saved_cards import open_renewal
from shop.sales.renewing.supplies import change_items
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.staff_refunds import refund_order
from shop.sales.upkeep.due_work import make_renewals
from shop.shops.selling_rules import DeliveryArea, ShippingMethod, TaxRate
from shop.subscriptions.models import Subscription
from tests.support.clothes import shirts, size, stock_shirts
from tests.support.meals import lunch
from tests.support.shopping import (
    buy,
    buyer,
    change,
    change_shop,
    claim,
    coupon,
    goods,
    mail,
    pay,
    user,
)

ELSEWHERE = Address("Ada", "9 Other Street", "Texel", "1791 AA", "NL")
ISLAND = DeliveryArea(
    "isle", "Island", ("NL",), postcodes=("179",), methods=(ShippingMethod("Ferry", 900),)
)


@pytest.fixture
def clothes(vita):
    stock_shirts()
    change_shop(tax_included=True)
    yield
    assert list(discrepancies()) == []


def edit(order, **changes):
    return edit_order(order, Edit(**changes), by=user("admin"))


def first_line(order, count, *more):
    return {order.goods[0].id: LineChange(Decimal(count), *more)}


def moved(order, address=ELSEWHERE):
    return replace(Details.of(order), address=address)


def monthly():
    return goods("vitamin-d3", term_days=30)


def documents(order):
    return [(each.kind, each.content.total) for each in invoices_of(order)]


def test_another_size_at_the_same_price_keeps_its_coupon_and_moves_the_stock(clothes):
    order = buy(shirts(2, coupon_code="SAVE10"))
    outcome = edit(order, lines=first_line(order, 2, size("L").id))
    assert (order.total, order.goods[0].label, order.status) == (2300, "L", "paid")
    assert (size("M").stock, size("L").stock, outcome.due, outcome.owed) == (10, 8, 0, 0)
    assert documents(order) == [("invoice", 2300), ("credit_note", 2300), ("invoice", 2300)]
    assert len(mail("order_changed")) == 1


def test_untouched_lines_keep_their_prices_and_added_ones_have_todays(clothes):
    order = place(shirts(2), buyer())
    change(size("M"), price=1500)
    edit(order, added=shirts(1).items)
    assert [line.total for line in order.goods] == [2000, 1500]
    assert (order.total, size("M").stock) == (4000, 7)


def test_less_on_a_paid_order_becomes_a_refund_owed(clothes):
    order = buy(shirts(3))
    assert edit(order, lines=first_line(order, 1)).owed == 2000
    assert [refund.amount for refund in balance_of(order).refunds] == [2000]
    assert (documents(order)[-1], can_ship(order), size("M").stock) == (("invoice", 1500), True, 9)


def test_more_on_a_paid_order_is_due_before_it_is_sent_and_invoiced(clothes):
    order = buy(shirts(1))
    assert edit(order, lines=first_line(order, 1, size("XL").id)).due == 300
    assert (can_ship(order), order.due_at) == (False, None)
    assert documents(order) == [("invoice", 1500), ("credit_note", 1500)]
    pay(order)
    assert (can_ship(order), documents(order)[-1]) == (True, ("invoice", 1800))


def test_a_fixed_coupon_does_not_grow_with_the_quantity(clothes):
    coupon("FIVE", amount=500)
    order = place(shirts(1, coupon_code="FIVE"), buyer())
    edit(order, lines=first_line(order, 3))
    assert (order.coupon_discount, order.total) == (500, 3000)


def test_an_order_that_was_partly_refunded_is_not_refunded_twice(clothes):
    order = buy(shirts(3))
    refund_order(
        order, "Dent", by=user("admin"), quantities={order.goods[0].id: Decimal(1)}, restock=True
    )
    assert edit(order, lines=first_line(order, 1)).owed == 1000
    assert (balance_of(order).kept, order.total, size("M").stock) == (1500, 1500, 9)
    cancel_order(order, "Gone", by=user("admin"))
    assert balance_of(order).refunded == 3500


def test_what_is_sent_stays_and_the_rest_can_be_dropped(clothes):
    order = buy(shirts(3))
    ship(order, "", by=user("admin"), units={order.goods[0].id: Decimal(1)})
    with pytest.raises(Refusal, match="Add more as a new item"):
        edit(order, lines=first_line(order, 2, size("L").id))
    assert edit(order, lines=first_line(order, 0)).owed == 2000
    assert order.fulfilment == "sent"
    with pytest.raises(Refusal, match="has changed"):
        edit(order, details=moved(order))


@pytest.mark.parametrize(
    ("count", "why"), [(11, "Only 9 of Shirt"), (0, "Cancel the order"), (1.5, "whole number")]
)
def test_a_refused_edit_changes_nothing(clothes, count, why):
    order = buy(shirts(1))
    with pytest.raises(Refusal, match=why):
        edit(order, lines=first_line(order, count), details=moved(order))
    assert (order.total, order.address.city, len(documents(order))) == (1500, "Town", 1)


def test_a_form_that_is_stale_or_shows_another_total_is_refused(clothes):
    order = place(shirts(1), buyer())
    more, seen = Edit(added=shirts(1, "S").items), version_of(order)
    with pytest.raises(Refusal, match="now comes to €23"):
        edit_order(order, more, by=user("admin"), version=seen, agreed=1500)
    edit_order(order, more, by=user("admin"), version=seen, agreed=2300)
    with pytest.raises(Refusal, match="changed meanwhile"):
        edit_order(order, more, by=user("admin"), version=seen, agreed=2300)


def test_a_price_cannot_move_under_a_claim_but_an_address_can(clothes):
    order = place(shirts(1), buyer())
    claim(order)
    with pytest.raises(Refusal, match="being checked"):
        edit(order, lines=first_line(order, 2))
    assert edit(order, details=moved(order)).changed and order.status == "in_review"


def test_a_new_address_takes_its_areas_price_and_its_countrys_tax(clothes):
    change_shop(
        delivery_areas=(ISLAND,),
        tax_rates=(TaxRate(Decimal(21)), TaxRate(Decimal(0), country="CH")),
    )
    order = place(shirts(1), buyer())
    edit(order, details=moved(order))
    assert (order.shipping_line.title, order.total) == ("Ferry", 1900)
    edit(order, details=moved(order, replace(ELSEWHERE, country="CH")))
    assert (order.shipping_line.title, order.total, order.tax) == ("Courier", 1500, 0)


def test_a_phone_number_or_note_needs_no_new_invoice(clothes):
    order = buy(shirts(1))
    edit(order, details=replace(Details.of(order), phone="+31612345678", note="Ring twice"))
    assert (order.phone, documents(order)) == ("+31612345678", [("invoice", 1500)])


def test_a_supply_is_started_once_and_follows_its_first_order(clothes):
    order = buy(goods("vitamin-d3", term_days=30))
    supply = one(Subscription, Subscription.id == order.subscription_id)
    edit(order, lines=first_line(order, 2), details=moved(order))
    assert list(discrepancies()) == []
    pay(order)
    assert order.subscription_id == supply.id and supply.status == "active"
    assert (supply.supply.items[0].quantity, supply.supply.address) == (2, ELSEWHERE)


def test_a_free_supply_stands_when_its_delivery_is_refunded(clothes):
    order = buy(goods("vitamin-d3", term_days=30))
    edit(order, lines=first_line(order, 1, None, 0), delivery=500)
    (delivery,) = (line for line in order.lines if line.kind == "shipping")
    refund_order(order, "Late", by=user("admin"), quantities={delivery.id: Decimal(1)})
    assert one(Subscription, Subscription.id == order.subscription_id).status == "active"
    assert (balance_of(order).kept, list(discrepancies())) == (0, [])


def test_cancelling_while_the_difference_is_due_ends_the_supply_and_owes_what_was_paid(clothes):
    order = buy(goods("vitamin-d3", term_days=30))
    paid = order.total
    edit(order, lines=first_line(order, 2))
    cancel_order(order, "Never mind", by=user("admin"))
    assert one(Subscription, Subscription.id == order.subscription_id).status == "cancelled"
    assert balance_of(order).refunded == paid


def test_a_customer_corrects_an_address_only_at_the_same_price_and_staff_are_told(clothes):
    change_shop(delivery_areas=(ISLAND,))
    order = buy(shirts(1))
    with pytest.raises(Refusal, match="other terms"):
        correct_address(order, ELSEWHERE, "", by=None)
    assert (order.total, order.status, len(documents(order))) == (1500, "paid", 1)
    correct_address(order, replace(ELSEWHERE, postal_code="1012 AB"), "", by=None)
    assert "9 Other Street" in invoices_of(order)[-1].content.buyer
    assert "Print its label again" in one(Problem).text
    ship(order, "", by=user("admin"))
    assert every(Problem) == []


def test_nobody_is_asked_to_print_a_label_again_for_a_cancelled_order(clothes):
    order = buy(shirts(1))
    correct_address(order, ELSEWHERE, "", by=None)
    assert "Print its label again" in one(Problem).text
    cancel_order(order, "Never mind", by=user("admin"))
    assert every(Problem) == []


def test_a_meals_address_can_change_but_not_its_dishes(tiffin):
    order = buy(lunch())
    with pytest.raises(Refusal, match="Only the contact details"):
        edit(order, lines=first_line(order, 2))
    edit(order, details=moved(order, replace(order.address, street="2 Next Door")))
    assert order.address.street == "2 Next Door" and list(discrepancies()) == []


def test_a_customer_cannot_hide_a_dearer_area_by_leaving_out_the_postcode(clothes):
    change_shop(delivery_areas=(ISLAND,))
    order = buy(shirts(1))
    with pytest.raises(Refusal, match="Fill this in") as refused:
        correct_address(order, replace(ELSEWHERE, postal_code=""), "", by=None)
    assert (refused.value.field, order.address.city) == ("postal_code", "Town")


def test_a_customer_cannot_move_a_trade_to_another_area(clothes):
    change_shop(delivery_areas=(ISLAND,))
    order = change(buy(shirts(1)), origin=Origin.TRADE)
    with pytest.raises(Refusal, match="other terms"):
        correct_address(order, ELSEWHERE, "", by=None)
    correct_address(order, replace(order.address, street="2 Next Door"), "", by=None)
    assert order.address.street == "2 Next Door"


def test_correcting_a_gifts_address_keeps_the_buyers_name(clothes):
    order = buy(shirts(1))
    correct_address(order, ELSEWHERE, "", by=None)
    assert (order.name, order.address.name) == ("Demo Customer", "Ada")


def test_a_pickup_that_stays_one_takes_no_address(clothes):
    change_shop(shipping_methods=(ShippingMethod("Shop", pickup=True),))
    order = buy(shirts(1, shipping="Shop"))
    edit(order, details=moved(order), shipping="Shop")
    assert order.address is None


def test_a_supply_still_renews_after_its_renewal_moves_to_another_area(clothes, time):
    change_shop(delivery_areas=(ISLAND,))
    supply = one(Subscription, Subscription.id == buy(monthly()).subscription_id)
    time.shift(timedelta(days=24))
    make_renewals()
    renewal = open_renewal(supply)
    edit(renewal, details=moved(renewal))
    coming = next_delivery(supply, supply.supply)
    assert (coming.problem, coming.seen.shipping_method.name) == ("", "Ferry")


def test_editing_a_first_order_keeps_what_its_customer_chose_for_later_deliveries(clothes):
    order = buy(monthly())
    supply = one(Subscription, Subscription.id == order.subscription_id)
    change_items(supply, {order.goods[0].variant_id: 3}, by=None)
    edit(order, added=shirts(1).items)
    assert supply.supply.items[0].quantity == 3
