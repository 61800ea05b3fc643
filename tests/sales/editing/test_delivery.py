"""An order that had no address gets one."""

from dataclasses import replace

import pytest

from shop.catalog.models import Product, Variant
from shop.core.errors import Refusal
from shop.operations.book_checks import discrepancies
from shop.payments.balance import balance_of
from shop.sales.editing.changes import Details, Edit
from shop.sales.editing.edit import edit_order
from shop.sales.paying.cash import record_cash
from shop.sales.placing.place import place
from shop.sales.quoting.agreement import Agreement
from shop.shops.selling_rules import CashTerms, DeliveryArea, ShippingMethod
from tests.support.clothes import shirts, stock_shirts
from tests.support.shopping import buyer, change_shop, goods, save, user


@pytest.fixture(autouse=True)
def clothes(vita):
    stock_shirts()
    methods = (ShippingMethod("Courier", 500), ShippingMethod("Shop", pickup=True))
    change_shop(tax_included=True, shipping_methods=methods, cash_terms=CashTerms(fee=150))
    yield
    assert list(discrepancies()) == []


def edit(order, **changes):
    return edit_order(order, Edit(**changes), by=user("admin"))


def at_home(order):
    return replace(Details.of(order), address=buyer().address)


def cash_pickup():
    return place(shirts(provider="cod", shipping="Shop"), buyer())


def gift_card():
    save(Product(title="Card", slug="card", needs_shipping=False, variants=[Variant(price=2000)]))
    return place(goods("card"), replace(buyer(), address=None))


@pytest.mark.parametrize(("agreed", "fee"), [(None, 150), (40, 40), (0, 0)])
def test_a_cash_pickup_that_becomes_a_delivery_takes_the_fee(agreed, fee):
    order = cash_pickup()
    edit(order, details=at_home(order), shipping="Courier", fee=agreed)
    assert (order.fee, order.total) == (fee, 1500 + fee)
    edit(order, shipping="Shop")
    assert (order.address, order.total) == (None, 1000)


def test_a_pickup_that_is_paid_for_owes_only_the_delivery():
    order = cash_pickup()
    record_cash(order, 1000, by=user("admin"))
    edit(order, details=at_home(order), shipping="Courier")
    assert balance_of(order).due == 500


def test_an_order_to_be_collected_is_delivered_once_it_has_an_address():
    order = place(shirts(provider="cod"), buyer(), agreement=Agreement(collected=True))
    edit(order, details=at_home(order), shipping="Collected")
    assert (order.shipping_line.title, order.total) == ("Courier", 1650)


def test_goods_added_to_an_order_with_nothing_to_deliver_need_an_address():
    order = gift_card()
    with pytest.raises(Refusal, match="Enter a delivery address"):
        edit(order, added=shirts().items)
    edit(order, added=shirts().items, details=at_home(order))
    assert (order.shipping_line.title, order.total) == ("Courier", 3500)


def test_goods_added_to_an_order_with_nothing_to_deliver_may_be_picked_up():
    order = gift_card()
    edit(order, added=shirts().items, shipping="Shop")
    assert (order.address, order.total) == (None, 3000)


def test_the_form_keeps_to_a_delivery_while_its_address_is_half_typed(visit):
    ferry = ShippingMethod("Ferry", 900)
    island = DeliveryArea("isle", "Island", ("NL",), postcodes=("179",), methods=(ferry,))
    change_shop(delivery_areas=(island,))
    order, staff = cash_pickup(), visit("admin")
    staff.get(f"/admin/orders/{order.uid}/edit")
    page = staff.press("Update prices", shipping="Courier", postal_code="1791 AA")
    assert page.soup.select_one("[name=shipping][checked]")["value"] == "Ferry"
    page = staff.press("Update prices", street="Dijk 1", city="Texel")
    assert page.read("#total") == "€20.50" and page.soup.select("[name=fee]")
    assert "They have €20.50 to pay" in staff.press("Save changes")
