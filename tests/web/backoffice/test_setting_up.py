"""Slips that a shopkeeper makes on the first day, and what they are not asked."""

from shop.attention.problems import Problem
from shop.catalog.models import Pack, Product
from shop.core.scope import every, one
from shop.orders.invoices import NO_TAX_NUMBER
from shop.shops.selling_rules import ContactNeeded
from tests.support.shopping import buy, change_shop, goods


def test_a_new_row_with_a_price_and_no_name_is_asked_for_its_name(vita, visit):
    staff = visit("admin")
    staff.get("/admin/delivery-area")
    page = staff.press("Save", {"name": "Home", "postcodes": "99", "methods-0-price": "6"})
    assert "Fill this in, or empty the rest" in page and page.value("methods-0-price") == "6"
    assert "€6.00" in staff.press("Save", {"methods-0-name": "Bike"})
    staff.follow("Home")
    assert "No delivery" in staff.press("Save", {"methods-0-name": ""})


def test_sizes_typed_beside_the_ready_name_need_no_other(vita, visit):
    staff = visit("admin")
    change_shop(language="nl")
    staff.get("/admin/products/new")
    staff.press("Save", {"title": "Trui", "price": "30", "option-0-values": "S, M"})
    assert one(Product, Product.title == "Trui").option_lists == {"Maat": ("S", "M")}


def test_ticking_the_box_is_enough_to_sell_a_supply(vita, visit):
    staff = visit("admin")
    staff.get("/admin/products/new")
    page = staff.press("Save", title="Zinc", price="9", is_supply="on")
    assert one(Product, Product.title == "Zinc").variants[0].pack is Pack.SACHETS
    assert "90 days at 15% off" in page


def test_a_shop_without_tax_is_not_asked_about_it(pocket, visit):
    staff = visit("admin", slug="pocket")
    assert "Tax class" not in staff.get("/admin/products/new")
    staff.press("Save", title="Mug", price="90")
    assert one(Product, Product.title == "Mug").tax_class == "standard"
    assert "Tax shipping" not in staff.get("/admin/settings/shipping")


def test_a_mistyped_iban_is_pointed_out(vita, visit):
    staff = visit("admin")
    staff.get("/admin/payment-methods/bank")
    assert "has a mistake in it" in staff.press("Save", account="NL91ABNA0417164301")
    staff.follow("Bank transfer")
    assert "has a mistake in it" not in staff.press("Save", account="NL91ABNA0417164300")
    guest = visit()
    guest.add("shaker-bottle")
    assert "NL91 ABNA 0417 1643 00" in guest.place_order()


def test_ways_to_pay_in_other_currencies_are_folded_away(vita, visit):
    page = visit("admin").get("/admin/payment-methods")
    assert "Nagad" in page.read("main details") and "Stripe" not in page.read("main details")


def test_the_reminder_to_set_up_email_stays_where_it_helps(vita, visit):
    staff, pages = visit("admin"), ("sending", "start", "orders", "today")

    def reminded():
        return [each for each in pages if "Email is not set up" in staff.get(f"/admin/{each}")]

    assert reminded() == ["orders", "today"]
    change_shop(contact_needed=ContactNeeded.PHONE)
    assert reminded() == ["today"]


def test_checkout_offers_an_invoice_to_a_business_only_if_the_owner_wants(vita, visit):
    guest, staff = visit(), visit("admin")
    assert "Invoice to a business" in guest.add("shaker-bottle")
    staff.get("/admin/settings/checkout")
    staff.press("Save", invoices_businesses=None)
    assert "Invoice to a business" not in guest.get("/checkout")


def test_a_vat_invoice_without_the_shops_vat_number_is_put_before_the_owner(vita):
    change_shop(tax_number="", legal_details="Dam 1, 1012 JS Amsterdam. BTW NL1234.56.789.B01")
    buy(goods("shaker-bottle"))
    assert not every(Problem, Problem.key == NO_TAX_NUMBER)
    change_shop(legal_details="Dam 1, 1012 JS Amsterdam")
    buy(goods("shaker-bottle"))
    assert "lack your VAT number" in one(Problem, Problem.key == NO_TAX_NUMBER).text
