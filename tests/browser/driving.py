import re

from playwright.sync_api import expect

from shop.demo.fill import PASSWORD

PHONE = {"width": 390, "height": 844}
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def press(page, name, within=None):
    (within or page).get_by_role("button", name=name).first.click()


def signed_in(phone, shop_url, who, path="/"):
    page = phone(f"{shop_url}/account/sign-in")
    page.locator("[name=email]").fill(f"{who}@example.com")
    page.locator("[name=password]").fill(PASSWORD)
    with page.expect_navigation():
        page.locator("main [type=submit]").click()
    page.goto(shop_url + path)
    return page


def fill_address(page):
    page.get_by_label("Street and number").fill("1 Example Street")
    page.get_by_label("City").fill("Utrecht")


def send_claim(page, transaction_id):
    page.get_by_label("Transaction id").fill(transaction_id)
    press(page, re.compile("Send payment details|I have paid"))
    expect(page.get_by_text("We are checking your payment")).to_be_visible()


def approve(phone, shop_url, transaction_id):
    staff = signed_in(phone, shop_url, "admin", "/admin/payments")
    card = staff.locator(".claim", has_text=transaction_id)
    press(staff, "Approve", card)
    expect(card.locator(".badge")).to_have_text("Approved")
    return staff
