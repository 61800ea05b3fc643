import requests
from playwright.sync_api import expect

from tests.browser.driving import press, send_claim, signed_in
from tests.support.transfers import bkash, paste, premium


def test_an_open_order_page_turns_to_paid_after_a_forwarded_message(server, phone):
    pocket = f"{server.url}/s/pocket"
    owner = signed_in(phone, pocket, "admin", "/admin/matching")
    owner.get_by_label("Name of the phone").fill("Till phone")
    press(owner, "Add a phone")
    address = owner.locator("#inbox-address").inner_text()
    assert address.startswith(pocket)
    owner.close()

    page = signed_in(phone, pocket, "customer", "/plans")
    page.get_by_label("bKash").check()
    press(page, "Subscribe")
    send_claim(page, "CD45EF67GH")
    with requests.Session() as app:
        app.trust_env = False
        app.post(address, json={"from": "bKash", "text": bkash("CD45EF67GH")}).raise_for_status()
    expect(page.get_by_text("Your order is confirmed")).to_be_visible()


def test_the_queue_is_worked_from_the_keyboard(server, phone):
    with server.shop("pocket"):
        premium("AA11BB22CC"), premium("CD45EF67GX")
        paste(bkash("CD45EF67GH"))
    staff = signed_in(phone, f"{server.url}/s/pocket", "admin", "/admin/payments")
    cards = staff.locator(".claim")
    staff.keyboard.type("ja")
    expect(cards.nth(0).locator(".badge")).to_have_text("Approved")
    staff.keyboard.type("jrjust a typo\n")
    expect(cards.nth(1)).to_contain_text("just a typo")
    staff.keyboard.type("jjc")
    expect(staff.get_by_text("Booked against order")).to_be_visible()
    staff.get_by_label("Select all").check()
    press(staff, "Approve selected")
    expect(staff.get_by_text("All caught up")).to_be_visible()
