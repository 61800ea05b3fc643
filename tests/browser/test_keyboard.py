from playwright.sync_api import expect

from tests.browser.driving import signed_in


def tab_to(page, target):
    for _press in range(80):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    raise AssertionError("the keyboard never reached it")


def test_checkout_and_review_work_by_keyboard_alone(server, phone):
    vita = f"{server.url}/s/vita"
    page = signed_in(phone, vita, "customer", "/products/vitamin-d3")
    tab_to(page, page.get_by_role("button", name="Buy now"))
    page.keyboard.press("Enter")
    page.wait_for_url("**/checkout")
    announced = page.locator("[aria-live=polite][aria-atomic] #total")
    tab_to(page, page.locator("#term_days-30"))
    for days, total in ((60, "€217.78"), (90, "€277.66")):
        page.keyboard.press("ArrowDown")
        expect(announced).to_have_text(total)
        expect(page.locator(f"#term_days-{days}")).to_be_focused()
    for label, text in (
        ("Street and number", "1 Key Road"),
        ("City", "Delft"),
        ("Coupon code", "FIXED5"),
    ):
        tab_to(page, page.get_by_label(label))
        page.keyboard.type(text)
    page.keyboard.press("Enter")
    expect(announced).to_have_text("€271.61")
    tab_to(page, page.get_by_role("button", name="Remove coupon"))
    page.keyboard.press("Enter")
    expect(announced).to_have_text("€277.66")
    expect(page.get_by_label("Coupon code")).to_be_focused()
    tab_to(page, page.get_by_role("button", name="Place order"))
    page.keyboard.press("Enter")
    page.wait_for_url("**/orders/*")
    tab_to(page, page.get_by_label("Transaction id"))
    page.keyboard.type("KEY-1")

    # As when the phone drops the page while its owner is in a wallet app.
    page.reload()
    expect(page.get_by_label("Transaction id")).to_have_value("KEY-1")
    tab_to(page, page.get_by_label("Transaction id"))
    page.keyboard.press("Enter")
    expect(page.get_by_text("We are checking your payment")).to_be_visible()

    staff = signed_in(phone, vita, "admin", "/admin/payments?q=KEY-1")
    tab_to(staff, staff.locator(".claim").get_by_role("button", name="Approve"))
    staff.keyboard.press("Enter")
    expect(page.locator("#order .badge").first).to_have_text("Paid")
    expect(staff.locator(".claim")).to_be_focused()
