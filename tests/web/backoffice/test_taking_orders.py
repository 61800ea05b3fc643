import csv
import io
from dataclasses import replace
from decimal import Decimal

import pytest

from shop.accounts.models import User
from shop.core.contact import Address
from shop.core.scope import every, one
from shop.operations.book_checks import discrepancies
from shop.orders.models import Order, Origin
from shop.payments.balance import balance_of
from shop.plans.models import Plan, PlanPrice
from shop.sales.editing.changes import Edit
from shop.sales.editing.edit import edit_order
from shop.sales.fulfilling.sending import mark_delivered, ship
from shop.sales.placing.place import place
from shop.sales.quoting.plan_offer import PlanUnavailable
from shop.shops.selling_rules import CashTerms, ShippingMethod
from shop.subscriptions.memberships import current_membership
from tests.support.clothes import shirts, size, stock_shirts
from tests.support.shopping import buy, buyer, change, change_shop, goods, mail, pay, user

CALLER = {"name": "Özlem Kaya", "phone": "06 1234 5678", "street": "Dam 1", "city": "Amsterdam"}


@pytest.fixture
def staff(vita, visit):
    stock_shirts()
    change_shop(tax_included=True)
    yield visit("admin")
    assert list(discrepancies()) == []


def start_order(staff, find="shirt m", **fields):
    staff.get("/admin/orders/new")
    staff.press("Update prices", CALLER | {"find": find})
    staff.press("Shirt", within="#found")
    return staff.press("Update prices", fields)


def taken():
    return one(Order, Order.origin == Origin.STAFF)


def cash_orders(count):
    guest = replace(buyer("ada@example.com"), phone="+31612345678")
    return [place(shirts(provider="cod"), guest) for _each in range(count)]


def selected(staff, action, orders, **fields):
    ticked = {"order": [order.uid for order in orders], "csrf_token": staff.token()}
    return staff.post(f"/admin/orders/selected/{action}", ticked | fields)


def test_an_order_is_taken_at_an_agreed_price_for_cash_on_delivery(staff):
    change_shop(cash_terms=CashTerms(confirm_by_phone=True))
    page = start_order(staff, **{f"price-{size('M').id}": "8", "delivery": "2,50"})
    assert page.read("#total") == "€10.50"
    action, fields = page.form("Place order")
    assert "To send" in staff.post(action, fields).read("h1")
    staff.post(action, fields)
    (order,) = every(Order, Order.origin == Origin.STAFF)
    assert (order.total, order.phone, order.provider) == (1050, "+31612345678", "cod")


def test_a_total_that_staff_have_not_seen_is_shown_first(staff):
    start_order(staff)
    page = staff.press("Place order", {f"quantity-{size('M').id}": "2"})
    assert "now comes to €25.00" in page and page.value("name") == "Özlem Kaya"


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        ({"delivery": "1,000"}, "thousands"),
        ({"phone": "0612"}, "phone number"),
        ({"street": ""}, "address"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_lost(staff, typed, why):
    start_order(staff)
    page = staff.press("Place order", typed)
    assert page.status == 422 and why in page and page.value("item") == str(size("M").id)


def test_the_pay_link_opens_without_a_sign_in_even_for_an_account(staff, visit):
    staff.get("/admin/orders/new")
    staff.press("Update prices", name="demo cust", find="shirt m")
    staff.press("Demo Customer", within="#known")
    staff.press("Shirt", CALLER, within="#found")
    staff.press("Update prices", provider="bank")
    page = staff.press("Place order")
    assert taken().customer == user("customer") and mail("order_placed")
    assert page.soup.select_one("#pay-link a")["href"].startswith("https://wa.me/31612345678?")
    assert "Exact amount €15.00" in visit().get(page.read("#pay-link code"))


def test_a_sale_at_the_counter_is_paid_and_handed_over(staff):
    start_order(staff, provider="cash", shipping="(collected)", street="")
    staff.press("Place order")
    order = taken()
    assert (order.status, order.fulfilment, order.total, order.address) == (
        "paid",
        "delivered",
        1000,
        None,
    )


def test_a_transfer_that_has_already_paid_takes_no_order(staff):
    used = balance_of(buy(shirts())).payments[0].transaction_id
    start_order(staff, provider="bank")
    assert "already paid order" in staff.press("Place order", transaction_id=used)
    assert "Paid" in staff.press("Place order", transaction_id="SEEN000001").read("h1")


def test_a_plan_is_sold_to_a_name_and_a_number(pocket, visit):
    staff = visit("admin")
    plan = staff.get("/admin/orders/new").soup.select_one(".a-plan")["value"]
    staff.press("Update prices", name="Rina", phone="01811000333", plan=plan)
    staff.press("Update prices", {"provider": "cash", "price-plan": "400"})
    staff.press("Place order")
    member = one(User, User.own_phone == "+8801811000333")
    assert (current_membership(member.id).name, taken().total) == ("Premium Plan", 40_000)
    assert "Rina" in staff.get("/admin/orders?q=১৮১১০০০৩৩৩")


@pytest.mark.parametrize(
    "typed", ["06 1234 5678", "+31 (0)6-12345678", "özlem", "KAYA ozlem", "5678"]
)
def test_people_are_found_however_they_are_typed(staff, typed):
    for _twice in range(2):
        start_order(staff)
        staff.press("Place order")
    assert staff.get("/admin/orders", query_string={"q": typed}).text.count("Özlem Kaya") == 2
    assert staff.get("/admin/customers", query_string={"q": typed}).text.count("Özlem Kaya") == 1
    assert len(staff.follow("Özlem Kaya").soup.select(".link-row")) == 2


def test_an_edit_shows_its_outcome_before_it_is_saved(staff):
    order = buy(shirts(2))
    staff.get(f"/admin/orders/{order.uid}")
    staff.follow("Edit")
    assert "Nothing was changed" in staff.press("Save changes")
    staff.follow("Edit")
    page = staff.press("Update prices", {f"send-{order.goods[0].id}": "1"})
    assert "You will owe them €10.00" in page and order.total == 2500
    assert "You owe them €10.00" in staff.press("Save changes")


def test_bulk_actions_say_which_orders_they_left(staff):
    unpaid, orders = place(shirts(provider="bank"), buyer()), cash_orders(2)
    slips = selected(staff, "slips", [*orders, unpaid])
    assert (
        f"Not ready to send: {unpaid.label}" in slips and slips.text.count("Collect: €15.00") == 2
    )
    assert "2 orders are marked as sent" in staff.press("Mark these 2 as sent")
    assert "Left as they were" in selected(staff, "shipment", orders)
    assert "These come to €30.00" in selected(staff, "cash", orders)
    action, fields = staff.page.form("Record €30.00")
    for _twice in range(2):
        staff.post(action, fields)
    assert [(balance_of(each).received, each.fulfilment) for each in orders] == [
        (1500, "delivered")
    ] * 2


def test_a_flagged_order_is_not_marked_as_sent_with_the_rest(staff):
    flagged, plain = cash_orders(2)
    change(flagged, attention="Ask about the size.")
    assert f"Left as they were: {flagged.label}." in selected(staff, "shipment", [flagged, plain])
    assert (flagged.fulfilment, plain.fulfilment) == ("to_send", "sent")


def test_a_courier_sheet_has_what_to_collect_and_keeps_text_as_text(staff):
    (cash,), paid = cash_orders(1), buy(shirts())
    change(cash, note="=1+1")
    ship(paid, "", by=user("admin"))
    sheet = selected(staff, "courier-sheet", [cash, paid], sheet="steadfast").response
    rows = list(csv.reader(io.StringIO(sheet.data.decode("utf-8-sig"))))
    assert rows[0] == ["Invoice", "Name", "Address", "Phone", "Amount", "Note"]
    assert [row[3:] for row in rows[1:]] == [["0612345678", "15", "'=1+1"], ["", "0", ""]]
    unpaid = place(shirts(provider="bank"), buyer())
    assert f"Leave out {unpaid.label}" in selected(staff, "courier-sheet", [unpaid], sheet="pathao")


def test_a_courier_is_not_asked_for_cash_that_an_earlier_parcel_may_have_brought(staff):
    order = place(shirts(2, provider="cod"), buyer())
    ship(order, "", by=user("admin"), units={order.goods[0].id: Decimal(1)})
    mark_delivered(order, by=user("admin"))
    assert f"Leave out {order.label}" in selected(staff, "courier-sheet", [order], sheet="plain")


def test_a_form_that_has_placed_one_order_does_not_swallow_the_next(staff):
    action, fields = start_order(staff).form("Place order")
    staff.post(action, fields)
    label = taken().label
    page = staff.post(action, fields | {"name": "Bram Visser", "phone": "06 8765 4321"})
    assert f"already placed order {label}" in page and page.value("name") == "Bram Visser"
    staff.press("Place order")
    names = [order.name for order in every(Order, Order.origin == Origin.STAFF)]
    assert names == ["Özlem Kaya", "Bram Visser"]


def test_an_edit_keeps_a_country_that_the_shop_has_stopped_sending_to(staff, visit):
    abroad = Address("Ada", "Ring 1", "Köln", "50667", "DE")
    order = pay(place(shirts(), replace(buyer(), address=abroad)))
    change_shop(shipping_methods=(ShippingMethod("Courier", 500, countries=("NL",)),))
    staff.get(f"/admin/orders/{order.uid}/edit")
    assert "Saved." in staff.press("Save changes", note="Ring twice")
    customer = visit("customer")
    customer.get(f"/orders/{order.token}/address")
    customer.press("Save", street="Ring 2")
    assert order.address == replace(abroad, street="Ring 2")


def test_an_address_from_before_districts_is_not_changed_by_opening_it(bazaar, visit):
    old = Address("Rina", "House 1", "Dhaka", "", "BD")
    order = place(goods("canvas-tote"), replace(buyer("rina@example.com"), address=old))
    staff = visit("admin")
    staff.get(f"/admin/orders/{order.uid}/edit")
    assert "Nothing was changed" in staff.press("Save changes")


def test_staff_are_warned_when_an_edit_will_reach_nobody(staff):
    change_shop(is_demo=False)
    by_phone = place(shirts(), replace(buyer("ada@example.com"), email=None, phone="+31612345678"))
    assert "tell them yourself" in staff.get(f"/admin/orders/{by_phone.uid}/edit")
    assert "The customer is told" in staff.get(f"/admin/orders/{buy(shirts()).uid}/edit")


@pytest.mark.parametrize("sold", [{"provider": "cash"}, {"price": "0", "delivery": "0"}])
def test_a_free_or_counter_order_that_grows_can_be_paid_by_its_link(staff, visit, sold):
    start_order(staff, **sold, **{f"price-{size('M').id}": sold.get("price", "")})
    staff.press("Place order")
    order = taken()
    edit_order(order, Edit(added=shirts(1, "S").items), by=user("admin"))
    assert staff.get(f"/admin/orders/{order.uid}").status == 200
    assert "Exact amount €8.00" in visit().get(f"/orders/{order.token}")


def priced_only(*prices):
    premium = change(one(Plan, Plan.key == "premium"), prices=[])
    return f"{change(premium, prices=list(prices)).uid} monthly"


def test_a_plans_agreed_price_is_read_in_the_plans_currency(pocket, visit):
    staff, plan = (
        visit("admin"),
        priced_only(PlanPrice(interval="monthly", amount=900, currency="JPY")),
    )
    staff.get("/admin/orders/new")
    page = staff.press("Update prices", {"plan": plan, "provider": "cash", "price-plan": "400"})
    assert page.read("#total").endswith("¥400")


def test_a_plan_with_no_price_in_that_country_loses_nothing_that_was_typed(pocket, visit):
    abroad = PlanPrice(interval="monthly", amount=900, currency="EUR", country="NL")
    staff, plan = visit("admin"), priced_only(abroad)
    staff.get("/admin/orders/new")
    page = staff.press("Update prices", name="Rina", plan=plan)
    assert PlanUnavailable().message in page and page.value("name") == "Rina"


def test_a_pickup_is_handed_over_and_nothing_says_that_it_is_on_its_way(staff, visit):
    change_shop(shipping_methods=(ShippingMethod("Shop", pickup=True),))
    order = place(shirts(provider="cod", shipping="Shop"), buyer("ada@example.com"))
    assert "You pay €10.00 when you pick it up" in visit().get(f"/orders/{order.token}")
    assert "Left as they were" in selected(staff, "shipment", [order])
    staff.get(f"/admin/orders/{order.uid}")
    assert "is handed over" in staff.press("Mark as picked up")
    assert order.fulfilment == "delivered" and not mail("order_shipped")
    assert "All caught up" in staff.get("/admin/orders?todo=confirm&q=")
