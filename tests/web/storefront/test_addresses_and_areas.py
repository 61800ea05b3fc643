from dataclasses import replace

import pytest

from shop.catalog.kitchens import Zone
from shop.core.contact import Address
from shop.core.errors import Refusal
from shop.core.regions import find_region, region_names
from shop.core.scope import every
from shop.orders.models import Order
from shop.sales.placing.place import place
from shop.shops.selling_rules import ContactNeeded, DeliveryArea, ShippingMethod
from tests.support.gateways.paying import turn_on
from tests.support.meals import lunch
from tests.support.shopping import buyer, change, change_shop, coupon, goods, plan, user

IN_DHAKA = {"name": "রিনা", "phone": "01811000333", "street": "House 4, Road 2", "region": "Dhaka"}


def newest():
    return every(Order)[-1]


def at_checkout(visit, slug="canvas-tote", who=None):
    guest = visit(who)
    guest.get("/?lang=en")
    guest.add(slug)
    guest.get("/checkout")
    return guest


def order_after_pricing(guest, **fields):
    guest.press("Update prices", fields)
    return guest.press("Place order")


def error_at(page, name):
    return page.read(f"#{name}-error")


def test_districts_and_states_are_known_in_each_spelling():
    assert (len(region_names("BD")), len(region_names("IN"))) == (64, 36)
    typed = [
        ("BD", "chittagong"),
        ("BD", "বগুড়া"),
        ("BD", "coxs bazar"),
        ("IN", "KA"),
        ("IN", "Dhaka"),
    ]
    assert [find_region(*each) for each in typed] == [
        "Chattogram",
        "Bogura",
        "Cox's Bazar",
        "Karnataka",
        "",
    ]


def test_a_name_a_phone_and_an_address_are_enough(bazaar, visit):
    order_after_pricing(at_checkout(visit), **IN_DHAKA)
    assert (newest().email, newest().phone, newest().total) == (None, "+8801811000333", 41_000)


def test_the_address_picks_the_price_whatever_the_form_says(bazaar, visit):
    guest = at_checkout(visit)
    assert guest.press("Update prices", IN_DHAKA).read("#total") == "৳410.00"
    assert "now comes to ৳470.00" in guest.press("Place order", region="Sylhet", city="Dhaka")
    guest.press("Place order")
    assert (newest().address.region, newest().shipping) == ("Sylhet", 12_000)


def test_every_mistake_is_shown_beside_its_field_at_once(bazaar, visit):
    wrong = {"phone": "0171234567", "region": "", "postal_code": "12", "email": "no"}
    page = at_checkout(visit).press("Place order", IN_DHAKA | wrong)
    assert all(error_at(page, name) for name in wrong) and page.value("street") == "House 4, Road 2"


def test_an_upgraded_shop_asks_no_more_than_it_did_but_for_a_real_number(vita, visit):
    turn_on("cod")
    guest = at_checkout(visit, "shaker-bottle")
    assert error_at(guest.place_order(phone="06 123"), "phone")
    assert guest.place_order(phone="", street="No number", provider="cod").path.startswith(
        "/orders/"
    )


def test_a_shop_that_checks_asks_for_a_phone_for_cash_and_a_whole_dutch_address(vita, visit):
    turn_on("cod")
    change_shop(checks_details=True)
    guest = at_checkout(visit, "shaker-bottle")
    page = guest.place_order(street="Damrak", provider="cod")
    assert "cash on delivery" in error_at(page, "phone") and "1012 AB" in error_at(
        page, "postal_code"
    )
    assert "house number" in error_at(page, "street")
    guest.place_order(postal_code="1012ab", phone="06 1234 5678")
    assert newest().address.postal_code == "1012 AB"


def test_either_contact_will_do_where_the_shop_says_so(vita, visit):
    change_shop(contact_needed=ContactNeeded.EITHER)
    guest = at_checkout(visit, "shaker-bottle")
    assert "phone number or an email" in error_at(guest.place_order(email=""), "phone")
    assert guest.place_order(email="", phone="0612345678").path.startswith("/orders/")


def test_an_accounts_phone_is_remembered(bazaar, visit):
    order_after_pricing(at_checkout(visit, who="customer"), **IN_DHAKA)
    page = at_checkout(visit, who="customer").page
    assert (page.value("phone"), page.read("#total")) == ("+8801811000333", "৳410.00")


def test_a_phone_number_is_one_person_for_a_coupon(bazaar):
    coupon("ONCE", per_customer_limit=1)
    guest = replace(buyer("one@example.com"), phone="+8801811000333")
    place(goods("canvas-tote", coupon_code="ONCE"), guest)
    with pytest.raises(Refusal):
        place(goods("canvas-tote", coupon_code="ONCE"), replace(guest, email=None))


def test_an_owner_adds_an_area_with_no_cash_and_the_closest_one_wins(bazaar, visit):
    owner = visit("admin")
    owner.get("/admin/settings/shipping")
    owner.follow("Add an area")
    area = {"name": "Savar", "methods-0-name": "Van", "methods-0-price": "90", "takes_cash": None}
    assert "not a district" in owner.press("Save", area | {"regions": "Dakka"})
    assert "already covers" in owner.press("Save", regions="ঢাকা")
    assert "Savar No cash on delivery ৳90.00" in owner.press("Save", regions="", postcodes="134")
    guest = at_checkout(visit)
    page = guest.press("Update prices", IN_DHAKA | {"postal_code": "১৩৪০", "provider": "cod"})
    assert page.read("#total") == "৳440.00" and "Cash on delivery is not available" in page
    guest.press("Place order")
    assert (newest().provider, newest().shipping_line.title) == ("bkash", "Van")
    assert "Cash on delivery" not in guest.page
    owner.follow("Savar")
    assert "Savar has been deleted" in owner.press("Delete")


def test_a_pickup_needs_no_address_and_never_stands_in_for_a_delivery(bazaar, visit):
    nowhere = DeliveryArea("hills", "Hills", ("BD",), ("Bandarban",))
    pickup = ShippingMethod("Our shop", pickup=True, description="New Market, stall 4")
    change_shop(delivery_areas=(nowhere,), shipping_methods=(*bazaar.shipping_methods, pickup))
    guest = at_checkout(visit)
    assert "We do not deliver to that address" in order_after_pricing(
        guest, **IN_DHAKA | {"region": "Bandarban"}
    )
    assert "stall 4" in order_after_pricing(guest, shipping="Our shop", street="", region="")
    assert (newest().address, newest().total, newest().provider) == (None, 35_000, "cod")


def test_a_kitchen_refuses_an_address_outside_the_pin_codes_of_its_zone(tiffin, visit):
    for zone in every(Zone):
        change(zone, postcodes=("5600",))

    def to(pin):
        return replace(buyer(), address=Address("Ada", "1 Road", "City", pin, "IN"))

    for pin, why in (("400001", "does not deliver"), ("", "Fill this in")):
        with pytest.raises(Refusal, match=why):
            place(lunch(), to(pin))
    assert place(lunch(), to("560 038")).is_open
    customer = visit("customer")
    customer.get("/plans")
    assert "Say where your meals go" in customer.press("Subscribe").read("[data-alert]")
    assert "We do not deliver" in customer.press("Subscribe", postal_code="400001").read(
        "[data-alert]"
    )
    assert customer.press("Subscribe", postal_code="560 001").path.startswith("/orders/")


def test_subscribing_again_leads_back_to_the_open_order(tiffin, visit):
    order, customer = place(plan("family-pack"), buyer()), visit("customer")
    chosen = (
        customer.get("/plans").soup.find(string=order.plan.name).find_parent("label").input["value"]
    )
    assert customer.press("Subscribe", plan=chosen).path == f"/orders/{order.token}"
    assert every(Order, Order.customer_id == user("customer").id) == [order]
