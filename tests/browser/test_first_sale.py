import re

import requests
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser.driving import press, send_claim
from tests.browser.test_every_page import faults_in_browser
from tests.support.mail_server import plain_text
from tests.support.server import Server

LAPTOP = {"width": 1280, "height": 900}


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def test_a_merchant_goes_from_an_empty_folder_to_a_credit_note(tmp_path, database_url, smtp, phone):
    with Server(tmp_path, DATABASE_URL=database_url, SMTP_URL=smtp.url) as server:
        link = re.search(r"http\S+/setup/\S+", server.output)[0]
        assert requests.get(f"{server.url}/setup/guess").status_code == 404
        owner = phone(link)
        assert list(faults_in_browser(owner, Axe())) == []
        owner.set_viewport_size(LAPTOP)
        owner.get_by_label("Shop name").fill("Rice House")
        owner.keyboard.press("Tab")
        owner.get_by_label("Country").select_option("BD")
        expect(owner.get_by_label("Time zone")).to_have_value("Asia/Dhaka")
        expect(owner.get_by_label("Web address")).to_have_value("rice-house")
        owner.get_by_label("Language").select_option("en")
        owner.get_by_label("My prices include tax").uncheck()
        owner.get_by_label("Tax rate").fill("15")
        owner.get_by_label("Your name").fill("Owner")
        owner.get_by_label("Email").fill("owner@example.com")
        owner.get_by_label("Password").fill("a long password")
        press(owner, "Open the shop")
        expect(owner.get_by_role("heading", name="To your first sale")).to_be_visible()
        assert requests.get(link).status_code == 404

        follow(owner, "Add something to sell")
        follow(owner, "Import a file")
        sheet = "Name,SKU,Price,Stock\nচাল,R1,Tk. 500,10\nLentils,L1,120,\n".encode()
        owner.locator("[type=file]").set_input_files(
            {"name": "stock.csv", "mimeType": "text/csv", "buffer": sheet}
        )
        press(owner, "Preview")
        press(owner, "Import")
        expect(owner.get_by_text("The file has been imported")).to_be_visible()

        follow(owner, "Payment methods")
        follow(owner, "Nagad")
        owner.locator("[name=enabled]").check()
        owner.locator("[name=account]").fill("01700000000")
        press(owner, "Save")
        follow(owner, "More features")
        owner.get_by_label("Coupons").check()
        press(owner, "Save")
        follow(owner, "Coupons")
        follow(owner, "Add a coupon")
        owner.get_by_label("Code", exact=True).fill("hello")
        owner.get_by_label("Percentage off").fill("10")
        press(owner, "Save")
        expect(owner.get_by_role("link", name="HELLO")).to_be_visible()

        customer = phone(server.url)
        follow(customer, "চাল")
        press(customer, "One more")
        press(customer, "Buy now")
        customer.get_by_label("Coupon code").fill("Hello")
        press(customer, "Apply")
        expect(customer.locator("#total")).to_have_text("৳1,035.00")
        customer.get_by_label("Email").fill("guest@example.com")
        customer.get_by_label("Full name").fill("শ্রাবন্তী")
        customer.get_by_label("Phone").fill("০১৮১১০০০৩৩৩")
        customer.get_by_label("District").select_option("Khulna")
        customer.get_by_label("House and road").fill("1 Example Road")
        press(customer, "Place order")
        send_claim(customer, "7AB12CD3")

        follow(owner, "Payments to review")
        press(owner, "Approve", owner.locator(".claim"))
        expect(owner.locator(".claim .badge")).to_have_text("Approved")
        follow(owner, "#1001")
        owner.get_by_label("Tracking number").fill("PATHAO-1")
        press(owner, "Mark as sent")
        assert "PATHAO-1" in plain_text(smtp.wait_for("on its way"))
        owner.get_by_role("main").get_by_role("link", name="Refund").click()
        owner.get_by_label("Reason").fill("One bag was torn")
        owner.get_by_label("চাল").fill("1")
        press(owner, "Refund these items")
        expect(owner.get_by_role("heading", name="৳517.50")).to_be_visible()

        customer.reload()
        with customer.expect_download() as download:
            follow(customer, "Credit note CN-00001")
        text = " ".join(PdfReader(download.value.path()).pages[0].extract_text().split())
        for words in ("Corrects INV-00001", "15% 450.00 67.50", "Credited BDT 517.50"):
            assert words in text
