"""One invoice for each country. The figures were worked out apart from the code."""

from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from io import BytesIO

import pytest
from flask_babel import force_locale
from flask_babel import gettext as _
from pypdf import PdfReader

from shop.accounts.opening_a_shop import NewShop, open_shop
from shop.attention.problems import open_problems
from shop.core.contact import Address
from shop.core.money import Money
from shop.markets.finding import market_of
from shop.operations.book_checks import discrepancies
from shop.orders.invoice_pdf import invoice_pdf
from shop.orders.invoices import invoices_of
from shop.reports.period import Period
from shop.reports.sales_export import tax_totals
from shop.sales.editing.changes import Details, Edit, LineChange
from shop.sales.editing.edit import edit_order
from shop.sales.placing.place import place
from shop.sales.undoing.cancel import cancel_order
from shop.shops.current import current_shop
from shop.shops.selling_rules import ShippingMethod, TaxRate
from tests.support.gateways.paying import refund
from tests.support.meals import THALI, kitchen, lunch
from tests.support.shopping import buy, buyer, change, change_shop, goods, pay, user, variant

KARNATAKA, MAHARASHTRA = "29AAAAA0000A1ZY", "27BBBBB0000B1ZT"


def sheet(order, index=0):
    return invoices_of(order)[index].content.sheet


def printed(order, folder, index=0):
    """The file is left in the test's folder, to be looked at."""
    pdf = invoice_pdf(invoices_of(order)[index])
    (folder / f"{current_shop().country}-{index}.pdf").write_bytes(pdf)
    return " ".join(PdfReader(BytesIO(pdf)).pages[0].extract_text().split())


def sold(selection, address=None, **business):
    who = replace(buyer(), **business)
    return pay(place(selection, replace(who, address=address or who.address)))


def net_by_rate(order):
    found = {}
    for paper in invoices_of(order):
        sign = 1 if paper.kind == "invoice" else -1
        for rate, net, tax in paper.content.tax_by_rate():
            had = found.get(rate, (0, 0))
            found[rate] = (had[0] + sign * net, had[1] + sign * tax)
    return {rate: sums for rate, sums in found.items() if any(sums)}


@pytest.fixture
def dutch(vita):
    change_shop(
        language="nl",
        tax_name="btw",
        tax_included=True,
        tax_rates=(
            TaxRate(Decimal(21)),
            TaxRate(Decimal(9), "low"),
            TaxRate(Decimal(19), country="DE"),
        ),
        shipping_methods=(ShippingMethod("PostNL", 695),),
        shipping_follows_goods=True,
        tax_number="NL123456789B01",
        company_number="12345678",
    )
    change(variant("daily-greens").product, tax_class="low")
    return goods("shaker-bottle", "shaker-bottle", "daily-greens", coupon_code="SAVE10")


@pytest.fixture
def indian(vita):
    change_shop(country="IN", currency="INR", time_zone="Asia/Kolkata", tax_name="GST")
    change_shop(tax_rates=(TaxRate(Decimal(18)),), tax_number=KARNATAKA)
    return goods("shaker-bottle")


def test_a_dutch_invoice_with_two_rates_and_shipping_in_proportion(dutch, tmp_path):
    order = sold(dutch, company="Voorbeeld BV", tax_number="NL987654321B01")
    # Goods of 45.00 and 30.60 divide the 6.95 into 4.14 and 2.81.
    assert (order.total, order.tax) == (8255, 1129)
    assert [row[1:] for row in sheet(order).items.rows] == [
        ("Aantal", "Stukprijs excl. btw", "Korting", "Tarief", "Excl. btw"),
        ("2", "20,66", "4,13", "21%", "37,19"),
        ("1", "31,19", "3,12", "9%", "28,07"),
        ("1", "3,42", "", "21%", "3,42"),
        ("1", "2,58", "", "9%", "2,58"),
    ]
    assert sheet(order).taxes.rows[1:] == (("9%", "30,65", "2,76"), ("21%", "40,61", "8,53"))
    text = printed(order, tmp_path)
    for words in ("Factuur INV-", "KvK-nummer: 12345678", "Voorbeeld BV", "NL987654321B01"):
        assert words in text
    assert "Totaal EUR 82,55" in text and "Nederland" in text


def test_refunds_in_parts_give_back_exactly_each_rates_tax_in_the_shops_language(dutch, tmp_path):
    order = sold(dutch)
    for amount in (1, 333, 1777, 2999, 7):
        refund(order, amount)
    with force_locale("hi"):
        cancel_order(order, _("Cancelled by the customer"), by=None)
    assert net_by_rate(order) == {} and list(discrepancies()) == []
    with force_locale("nl"):
        assert _("Cancelled by the customer") in printed(order, tmp_path, -1)


def test_an_edit_moves_the_tax_on_shipping_with_the_goods_and_the_country(dutch):
    order = sold(dutch)
    edit_order(order, Edit(lines={order.lines[0].id: LineChange(Decimal(0))}), by=user("admin"))
    assert net_by_rate(order) == {9: (2807 + 638, 253 + 57)} and order.total == 3060 + 695
    other = sold(goods("shaker-bottle"))
    abroad = replace(Details.of(other), address=replace(other.address, country="DE"))
    edit_order(other, Edit(abroad), by=user("admin"))
    assert net_by_rate(other) == {19: (2101 + 584, 399 + 111)}
    edit_order(other, Edit(delivery=119), by=user("admin"))
    assert net_by_rate(other) == {19: (2101 + 100, 399 + 19)} and list(discrepancies()) == []


def test_only_a_new_shop_in_the_union_taxes_shipping_like_its_goods(vita):
    assert not vita.shipping_follows_goods
    for country, follows in (("DE", True), ("IN", False)):
        new = NewShop(country, country, "EUR", "UTC", "Owner", "o@example.com", "long-password")
        assert open_shop(new)[0].shipping_follows_goods is follows


@pytest.mark.parametrize("language", ["en", "hi"])
def test_an_indian_food_bill_within_the_state(tiffin, tmp_path, language):
    change_shop(language=language)
    change(variant(THALI), price=12_000)
    change(kitchen(), delivery_fee=2000)
    home = Address("Asha", "12 Example Road", "Bengaluru", "560038", "IN", "Karnataka")
    order = sold(lunch(), home)
    # 140.00 holds 6.67 of tax, and its odd paisa goes to the centre.
    assert sheet(order).taxes.rows[0][2:] == ("CGST", "SGST")
    assert sheet(order).taxes.rows[1] == ("5%", "133.33", "3.34 (2.5%)", "3.33 (2.5%)")
    assert sheet(order).items.rows[1][1:4] == ("996331", "1", "114.28")
    text = printed(order, tmp_path)
    assert f"GSTIN: {KARNATAKA}" in text and "10000000000000" in text
    assert {"en": "Karnataka (29)", "hi": "कर्नाटक (29)"}[language] in sheet(order).facts
    for amount in (21, 21, 21, 14_000 - 63):
        refund(order, amount)
    credited = [part for note in invoices_of(order)[1:] for part in note.content.tax_parts]
    assert [sum(p.amount for p in credited if p.name == n) for n in ("CGST", "SGST")] == [334, 333]


@pytest.mark.parametrize(
    ("seller", "region", "pin", "place_of_supply", "taxes"),
    [
        (KARNATAKA, "Maharashtra", "400001", "Maharashtra (27)", ("IGST",)),
        (KARNATAKA, "", "400001", "Maharashtra (27)", ("IGST",)),
        (KARNATAKA, "", "", "Karnataka (29)", ("CGST", "SGST")),
        ("04AAAAA0000A1ZA", "Chandigarh", "160017", "Chandigarh (04)", ("CGST", "UTGST")),
    ],
)
def test_the_place_of_supply_decides_the_taxes(indian, seller, region, pin, place_of_supply, taxes):
    change_shop(tax_number=seller)
    order = sold(indian, Address("Asha", "1 Road", "Town", pin, "IN", region))
    assert f"Place of supply: {place_of_supply}" in sheet(order).facts
    assert sheet(order).taxes.rows[0][2:] == taxes and sheet(order).title.startswith("Tax invoice")


def test_the_tax_export_has_the_invoices_split(indian):
    sold(indian)
    refund(sold(indian, tax_number=MAHARASHTRA), 1180)
    today = current_shop().today
    headings, *rows = tax_totals(Period(today, today))
    split = {row[10]: [x.minor for x in row[11:]] for row in rows if row[1] == "INR"}
    assert headings[10:] == ("Place of supply", "CGST", "SGST", "UTGST", "IGST", "Not split")
    assert split == {"Karnataka (29)": [225, 225, 0, 0, 0], "Maharashtra (27)": [0, 0, 0, 270, 0]}
    assert rows[-1][8] == Money(270, "INR")


def test_numbers_start_again_at_indian_midnight_on_the_first_of_april(indian, time, visit):
    orders = []
    for minute in (29, 29, 30):
        time.move_to(datetime(2041, 3, 31, 18, minute, tzinfo=UTC))
        orders.append(sold(indian))
    refund(orders[0], 100)
    assert [paper.label for order in orders for paper in invoices_of(order)] == [
        *("INV/40-41/00001", "CN/41-42/00001", "INV/40-41/00002", "INV/41-42/00001")
    ]
    assert not [each for each in discrepancies() if "gap" in each]


def test_a_seller_who_charges_no_gst_gives_a_bill_of_supply(indian):
    change_shop(tax_rates=(), on_flat_scheme=True)
    bill = sheet(sold(indian))
    assert bill.title.startswith("Bill of supply") and bill.taxes is None
    assert "not eligible to collect tax" in bill.facts
    change_shop(tax_number="", on_flat_scheme=False)
    assert sheet(sold(indian)).title.startswith("Invoice")


def test_gst_without_a_gstin_is_put_before_the_owner_who_enters_it(indian, visit):
    change_shop(tax_number="")
    sold(indian)
    owner = visit("admin")
    owner.get("/admin/today")
    owner.get(next(each.path for each in open_problems() if "GSTIN" in each.text))
    assert "Enter one like" in owner.press("Save", tax_number="29AAAAA0000A1ZX")
    assert "Enter one like" in owner.press("Save", tax_number=KARNATAKA, goods_code="12345")
    assert "Saved" in owner.press("Save", tax_number="29aaaaa 0000a1zy", goods_code="3924")
    assert "GSTIN" not in owner.get("/admin/today") and KARNATAKA in owner.get("/contact")


def test_a_products_own_code_comes_before_the_shops(indian):
    change_shop(goods_code="2106")
    change(variant("shaker-bottle").product, goods_code="3924")
    rows = sheet(sold(goods("shaker-bottle", "daily-greens"))).items.rows
    assert [row[1] for row in rows[:3]] == ["HSN/SAC", "3924", "2106"]


def test_a_bangladeshi_invoice_is_in_bengali_and_has_no_tax_columns(bazaar, tmp_path):
    change_shop(tax_number="000123456-0101")
    change(variant("canvas-tote"), price=3_500_000)
    home = Address("রহিমা", "বাড়ি ১২, সড়ক ৫", "ধানমন্ডি", "1205", "BD", "Dhaka")
    order = sold(goods("canvas-tote", quantity=3, provider="bkash", region="Dhaka"), home)
    assert [row[1:] for row in sheet(order).items.rows[1:]] == [
        ("3", "35,000.00", "1,05,000.00"),
        ("1", "60.00", "60.00"),
    ]
    assert sheet(order).taxes is None and sheet(order).total_line.endswith("BDT 1,05,060.00")
    words = (*sheet(order).items.rows[0], sheet(order).facts, sheet(order).items.rows[2][0])
    assert not any(letter.isascii() and letter.isalpha() for letter in "".join(words))
    assert "BIN: 000123456-0101" in printed(order, tmp_path)


def test_an_issued_invoice_keeps_its_language_and_numbers(vita):
    (invoice,) = invoices_of(buy(goods("shaker-bottle")))
    before = invoice_pdf(invoice)
    change_shop(language="nl", country="IN", tax_number=KARNATAKA)
    assert invoice_pdf(invoice) == before and invoice.label.startswith("INV-")


@pytest.mark.parametrize("country", ["NL", "DE", "IN", "BD", "US"])
def test_each_markets_examples_pass_its_own_checks(country):
    market = market_of(country)
    known = (*market.registrations.values(), market.buyer_number, market.goods_code)
    assert all(each.accepts(each.example) for each in known if each)
