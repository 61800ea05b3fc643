from dataclasses import replace
from io import BytesIO

import pytest
from pypdf import PdfReader

from shop.core.errors import Refusal
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.orders.invoice_pdf import invoice_pdf
from shop.orders.invoices import Invoice, invoices_of
from shop.sales.placing.place import place
from tests.support.shopping import buy, buyer, change, change_shop, goods, pay, variant


def page_of(invoice):
    return PdfReader(BytesIO(invoice_pdf(invoice))).pages[0]


def test_numbers_have_no_gaps_even_after_a_rollback(vita):
    @transaction()
    def pay_then_fail():
        buy(goods("shaker-bottle"))
        raise Refusal("later step")

    with pytest.raises(Refusal):
        pay_then_fail()
    buy(goods("shaker-bottle"))
    numbers = [invoice.number for invoice in every(Invoice)]
    assert numbers == list(range(1, len(numbers) + 1))


def test_an_invoice_shows_tax_by_rate_and_never_changes(vita):
    change(variant("daily-greens").product, tax_class="none", title="**Greens** <b>")
    (invoice,) = invoices_of(buy(goods("shaker-bottle", "daily-greens")))
    before, text = invoice_pdf(invoice), " ".join(page_of(invoice).extract_text().split())
    for words in ("0% 34.00 0.00", "21% 25.00 5.25", "Total EUR 64.25", "**Greens** <b>"):
        assert words in text
    change_shop(name="Renamed", legal_details="Moved")
    assert invoice_pdf(invoice) == before
    with pytest.raises(RuntimeError, match="credit note"):
        change(invoice, number=999)


def test_bengali_and_devanagari_names_get_fonts_that_have_their_letters(vita, caplog):
    guest = buyer("guest@example.com")
    guest = replace(guest, address=replace(guest.address, name="শ্রাবন্তী", street="क्षितिज मार्ग"))
    (invoice,) = invoices_of(pay(place(goods("shaker-bottle"), guest)))
    fonts = " ".join(font["/BaseFont"] for font in page_of(invoice)["/Resources"]["/Font"].values())
    assert "Bengali" in fonts
    assert "Devanagari" in fonts
    assert "missing" not in caplog.text


def test_the_customer_downloads_their_own_invoice_only(vita, visit):
    order = buy(goods("shaker-bottle"))
    customer = visit("customer")
    link = customer.get(f"/orders/{order.token}").soup.select_one('a[href$=".pdf"]')["href"]
    assert customer.client.get(link).data.startswith(b"%PDF")
    others = link.replace(invoices_of(order)[0].uid, every(Invoice)[0].uid)
    assert customer.client.get(others).status_code == 404
