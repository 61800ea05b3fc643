"""Edits under a subscription, made on the pages that a merchant uses."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from shop.attention.problems import open_problems
from shop.catalog.models import Pack, Product, Variant
from shop.core import clock
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.imports.products.planning import plan_import
from shop.imports.products.reading import read_products
from shop.jobs.mail_content import write_letter
from shop.operations.book_checks import discrepancies
from shop.plans.models import Plan
from shop.sales.placing.place import place
from shop.sales.quoting.preview import preview
from shop.sales.renewing import supplies
from shop.sales.upkeep.due_work import make_renewals, send_reminders
from shop.shops.current import current_shop, find_shop
from shop.shops.models import Shop
from shop.shops.renaming import TypedRate, methods_from, rates_from
from shop.shops.selling_rules import DeliveryArea, ShippingMethod, TaxRate
from shop.subscriptions.models import Subscription, SubscriptionStatus
from shop.subscriptions.supplies import live_supplies
from tests.support.shopping import (
    buy,
    buyer,
    change,
    change_shop,
    goods,
    mail,
    pay,
    plan,
    save,
    variant,
)
from tests.support.visitor import Visitor

METHODS = (ShippingMethod("Courier", 1500), ShippingMethod("Pickup", pickup=True))


@pytest.fixture(autouse=True)
def _with_no_other_supply(vita, time):
    for each in every(Subscription, Subscription.kind == "supply"):
        change(each, status=SubscriptionStatus.CANCELLED)
    assert live_supplies() == []
    yield
    assert list(discrepancies()) == []


@pytest.fixture
def staff(visit):
    return visit("admin")


def subscribe(*slugs, term_days=30, **choices):
    order = buy(goods(*slugs or ["vitamin-d3"], term_days=term_days, **choices))
    return one(Subscription, Subscription.id == order.subscription_id)


def renewal(supply, time):
    stored = find_shop(Shop.id == current_shop().id)
    for name in ("supply_terms", "former_terms", "shipping_methods", "delivery_areas", "tax_rates"):
        setattr(current_shop(), name, getattr(stored, name))
    time.move_to(max(supply.notice_at, clock.now()))
    make_renewals()
    return supplies.open_renewal(supply)


def problems():
    return [each.text for each in open_problems() if each.key.startswith("suppl")]


def zinc():
    sachets = Variant(price=1000, pack=Pack.SACHETS)
    return save(Product(title="Zinc", slug="zinc-sachets", variants=[sachets]))


@pytest.mark.parametrize(("row", "days", "total"), [(0, 30, 10_889), (2, 90, 27_766)])
def test_a_supply_keeps_a_term_that_is_removed_and_its_discount(staff, time, row, days, total):
    supply = subscribe(term_days=days)
    assert f"{days} days: 1 live supply" in staff.get("/admin/settings/terms")
    assert "Saved." in staff.press("Save", {f"supply_terms-{row}-days": ""})
    order = renewal(supply, time)
    assert (order.term_days, order.total) == (days, total)
    assert preview(goods("vitamin-d3", term_days=days), buyer()).term.days != days


def test_a_supply_keeps_its_shipping_method_through_every_new_name(staff, time):
    change_shop(shipping_methods=METHODS)
    supply = subscribe(shipping="Pickup")
    assert "Pickup: 1 live supply" in staff.get("/admin/settings/shipping")
    for name in ("Collect", "At the shop"):
        assert "Saved." in staff.press("Save", {"shipping_methods-1-name": name})
    assert "Saved." in staff.press(
        "Save", {"shipping_methods-2-name": "Pickup", "shipping_methods-2-price": "9"}
    )
    order = renewal(supply, time)
    assert (order.shipping_line.title, order.shipping) == ("At the shop", 0)


def test_a_method_renamed_between_an_order_and_its_payment_is_still_the_supplys(time):
    change_shop(shipping_methods=(METHODS[0], ShippingMethod("Post", 100, key="Mail")))
    order = place(goods("vitamin-d3", term_days=30, shipping="Post"), buyer())
    change_shop(shipping_methods=(METHODS[0], ShippingMethod("Letterbox", 100, key="Mail")))
    supply = one(Subscription, Subscription.id == pay(order).subscription_id)
    assert renewal(supply, time).shipping == 100


def test_a_removed_method_is_said_first_shows_on_today_and_waits_for_the_customer(
    staff, visit, time
):
    change_shop(shipping_methods=METHODS)
    supply = subscribe(shipping="Pickup")
    staff.get("/admin/settings/shipping")
    said = staff.press("Save", {"shipping_methods-1-name": ""})
    assert "Not saved yet. 1 live supply will lose their way of delivery" in said
    assert "Saved." in staff.press("Save")
    assert (renewal(supply, time), problems()) == (None, ["1 supply cannot be renewed."])
    staff = visit("admin")
    assert "no longer offered" in staff.get("/admin/supplies?show=stuck")
    assert "It still cannot be renewed" in staff.press("Try again")
    customer = visit("customer")
    customer.get(f"/supplies/{supply.token}")
    assert "Choose a way of delivery" in customer.press("Save", street="1 Road", city="Breda")
    customer.press("Save", shipping="Courier")
    assert (renewal(supply, time).shipping, problems()) == (1500, [])


def test_an_area_that_takes_a_supplys_method_away_is_said_first(staff):
    area = DeliveryArea("k", "Town", ("NL",), methods=(ShippingMethod("Bike"),))
    change_shop(shipping_methods=METHODS, delivery_areas=(area,))
    subscribe(shipping="Bike")
    staff.get("/admin/delivery-area?area=k")
    assert "Saved." in staff.press("Save", {"methods-0-name": "Cargo bike"})
    assert "Cargo bike: 1 live supply" in staff.get("/admin/delivery-area?area=k")
    assert "Not done yet. 1 live supply will lose" in staff.press("Delete")
    staff.get("/admin/delivery-area?area=k")
    assert "has been deleted" in staff.press("Delete")


def test_a_move_never_takes_another_method_unasked():
    change_shop(shipping_methods=(ShippingMethod("Post", countries=("NL",)), METHODS[0]))
    supply, abroad = subscribe(shipping="Post"), replace(buyer().address, country="BE")
    with pytest.raises(Refusal, match="Choose a way of delivery"):
        supplies.change_supply(supply, term_days=30, address=abroad, by=None)


def test_sachets_that_are_subscribed_to_cannot_become_a_pouch(staff):
    subscribe()
    subscribe()
    assert "In 2 live supplies" in staff.get(f"/admin/variants/{variant('vitamin-d3').id}")
    for _press in range(2):
        assert "in 2 live supplies, so it has to stay sachets" in staff.press("Save", pack="pouch")
    assert variant("vitamin-d3").pack is Pack.SACHETS


def test_an_import_cannot_make_them_a_pouch_either():
    change(zinc().variants[0], sku="ZN")
    subscribe("zinc-sachets")
    planned = plan_import(read_products(b"SKU,Price,Pack kind\nZN,10,pouch\n"))
    assert [each.message for each in planned.problems] == [
        "Live supplies with this: 1. It has to stay sachets."
    ]


def test_the_rest_of_a_supply_renews_without_an_archived_product_and_both_are_told(staff, time):
    product = zinc()
    supply = subscribe("vitamin-d3", "zinc-sachets")
    staff.get(f"/admin/products/{product.id}")
    assert "1 live supply will renew without it" in staff.press("Save", listing="archived")
    assert product.listing == "published"
    assert "Saved." in staff.press("Save")
    order = renewal(supply, time)
    assert ([line.title for line in order.items], order.total) == (["Vitamin D3"], 10_889)
    assert "Zinc is no longer for sale" in write_letter(mail("renewal_shortened")[0]).text
    assert "renewing without Zinc" in problems()[0]


def test_archiving_many_products_says_so_too(staff):
    product = zinc()
    subscribe("zinc-sachets")
    typed = {"action": "listing", "product": product.id, "value": "archived"}
    staff.post("/admin/products/changes", typed | {"csrf_token": staff.token()})
    assert "1 live supply will have nothing left" in staff.press("Make these changes")
    staff.press("Make these changes")
    assert product.listing == "archived"


def test_products_follow_a_renamed_tax_class(staff, time):
    change_shop(tax_rates=(TaxRate(Decimal(21)), TaxRate(Decimal(9), "low")))
    product = change(variant("vitamin-d3").product, tax_class="low")
    supply = subscribe()
    staff.get("/admin/settings/tax")
    assert "Saved." in staff.press("Save", {"tax_rates-1-tax_class": "Food"})
    assert staff.page.value("tax_rates-1-tax_class") == "food"
    assert staff.get(f"/admin/products/{product.id}").read("#tax_class [selected]") == "Food"
    assert ",food," in staff.get("/admin/export/products.csv").response.text
    staff.get("/admin/settings/tax")
    said = staff.press("Save", {"tax_rates-1-percent": ""})
    assert "1 product in the tax class “food” will be taxed at the standard rate" in said
    assert renewal(supply, time).goods[0].tax_percent == 9


def test_a_tax_class_is_renamed_in_all_its_rows_and_its_old_name_is_free_again():
    stored = (TaxRate(Decimal(9), "low", "NL"), TaxRate(Decimal(6), "low", "BE"))
    dutch, belgian = (replace(TypedRate.of(each), tax_class="food") for each in stored)
    with pytest.raises(Refusal, match="give all its rows the same new name"):
        rates_from([dutch, TypedRate.of(stored[1])], stored)
    rates = rates_from([dutch, belgian, TypedRate(Decimal(1), "low", None)], stored)
    assert [(each.tax_class, each.class_name) for each in rates] == [
        *[("low", "food")] * 2,
        ("low 2", "low"),
    ]


def test_two_methods_that_swap_names_keep_their_ids():
    typed = [
        replace(METHODS[0], name="Pickup", key="Courier"),
        ShippingMethod("Courier", key="Pickup"),
    ]
    assert [each.id for each in methods_from(typed, METHODS, [])] == ["Courier", "Pickup"]


def test_the_reminder_of_an_archived_membership_says_what_is_on_offer(install, time):
    with install.shop("pocket"):
        order = buy(plan("premium"))
        staff = Visitor(install.app, "pocket").sign_in("admin")
        staff.get(f"/admin/plans/{one(Plan, Plan.key == 'premium').id}")
        assert "can then not be renewed" in staff.press("Save", archived="y")
        staff.press("Save")
        time.shift(timedelta(days=24))
        send_reminders()
        (message,) = (m for m in mail("subscription_expiring") if m.recipient == order.email)
        letter = write_letter(message).text
        assert "is no longer sold. No other plan is on sale now." in letter
        assert ("Renew" in letter, "/plans" in letter) == (False, False)
