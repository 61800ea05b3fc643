from playwright.sync_api import expect

from shop.sales.placing.place import place
from tests.browser.driving import approve, press, signed_in
from tests.support.clothes import shirts, size, stock_shirts
from tests.support.shopping import buyer
from tests.support.transfers import premium


def test_a_refused_cash_parcel_is_restocked(server, phone):
    with server.shop("vita"):
        stock_shirts()
        order = place(shirts(2, provider="cod"), buyer())
    staff = signed_in(phone, f"{server.url}/s/vita", "admin", f"/admin/orders/{order.uid}")
    press(staff, "Mark as sent")
    staff.get_by_role("link", name="Refused").click()
    expect(staff.get_by_label("Came back")).to_have_value("2")
    press(staff, "Record what came back")
    expect(staff.locator("h1 .badge")).to_have_text(["Cancelled", "Refused"])
    with server.shop("vita"):
        assert size("M").stock == 10


def test_an_approval_is_undone_from_the_queue(server, phone):
    with server.shop("pocket"):
        premium("HK41LM52NX")
    staff = approve(phone, f"{server.url}/s/pocket", "HK41LM52NX")
    staff.get_by_role("link", name="Undo").click()
    expect(staff.locator("#consequences")).to_contain_text("Premium Plan ends now.")
    staff.get_by_label("Reason, for the customer").fill("The money has not come")
    press(staff, "Undo the payment")
    expect(staff.locator("h1 .badge")).to_have_text("Awaiting payment")
