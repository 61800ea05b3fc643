from playwright.sync_api import expect

from shop.reconciliation.forwarding import add_forwarder, forwarder_with, receive
from tests.browser.driving import press, signed_in
from tests.support.shopping import user
from tests.support.transfers import bkash, premium


def test_the_owner_trusts_a_sender_and_confirms_an_unclear_message(server, phone):
    with server.shop("pocket"):
        first, second = (premium(each).number for each in ("CD45EF67GH", "ZZ99YY88XX"))
        till = forwarder_with(add_forwarder("Till phone", by=user("admin")))
        receive(till, "bKashNotice", bkash("CD45EF67GH"))
        receive(till, "bKash", bkash("ZZ99YY88XX").replace("You have received", "Sent to you:"))
    owner = signed_in(phone, f"{server.url}/s/pocket", "admin", "/admin/payments")
    expect(owner.locator(".claim", has_text="Trust BKASHNOTICE")).to_contain_text(first)
    press(owner, "Trust BKASHNOTICE")
    expect(owner.get_by_text("Taken in: 1. Matched: 1.")).to_be_visible()
    owner.goto(f"{server.url}/s/pocket/admin/matching")
    owner.get_by_text("Check the messages that could not be read").click()
    owner.get_by_role("link", name="Check", exact=True).click()
    press(owner, "Confirm the payment")
    expect(owner.get_by_text(f"It pays order #{second}")).to_be_visible()
