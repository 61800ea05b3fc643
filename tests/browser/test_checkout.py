from playwright.sync_api import expect

from tests.browser.driving import approve, fill_address, press, send_claim, signed_in
from tests.support.mail_server import plain_text


def test_a_member_buys_a_supply_by_transfer_and_staff_approve_it(server, phone, smtp):
    vita = f"{server.url}/s/vita"
    page = signed_in(phone, vita, "member")
    page.get_by_role("link", name="Vitamin D3").click()
    press(page, "Buy now")
    page.wait_for_url("**/checkout")
    page.evaluate("window.sameDocument = true")
    page.get_by_label("90 days").check()
    page.get_by_label("Coupon code").fill("tenoff")
    press(page, "Apply")
    expect(page.locator("#total")).to_have_text("€256.30")
    assert page.evaluate("window.sameDocument")
    page.evaluate("scrollTo(0, 0)")
    expect(page.locator("#total")).to_be_in_viewport()
    expect(page.get_by_role("button", name="Place order")).to_be_in_viewport()

    fill_address(page)
    press(page, "Place order")
    expect(page.locator(".copy").first).to_contain_text("€256.30")
    send_claim(page, "NL-2026-0001")
    approve(phone, vita, "NL-2026-0001")

    expect(page.locator("#order .badge").first).to_have_text("Paid")
    email = smtp.wait_for("Payment approved")
    assert email["To"] == "member@example.com"
    assert "Total: €256.30" in plain_text(email)
    assert page.url in plain_text(email)


def test_the_checkout_survives_slow_replies_and_failures(server, phone):
    page = phone(f"{server.url}/s/vita/products/shaker-bottle")
    with page.expect_navigation():
        press(page, "Buy now")
    quantity, total = page.get_by_label("Quantity of Shaker Bottle"), page.locator("#total")
    street = page.get_by_label("Street and number")

    held = []
    page.route("**/checkout/price", lambda route: held.append(route), times=1)
    with page.expect_request("**/checkout/price"):
        quantity.fill("2")
    quantity.fill("5")
    street.press_sequentially("1 Exam")
    page.wait_for_timeout(400)
    held[0].continue_()
    expect(total).to_have_text("€151.25")
    expect(quantity).to_have_value("5")
    page.keyboard.type("ple Street")
    expect(street).to_have_value("1 Example Street")

    failures = (
        (lambda route: route.abort(), "No connection"),
        (lambda route: route.fulfill(status=500, body="<h1>Oops</h1>"), "Something went wrong"),
        (lambda route: route.fulfill(status=409, content_type="text/plain", body="No."), "No."),
    )
    for fail, message in failures:
        page.route("**/checkout/price", fail, times=1)
        press(page, "One more")
        expect(page.locator("#toast")).to_contain_text(message)
        expect(street).to_have_value("1 Example Street")

    page.goto(page.url)
    expect(quantity).to_have_value("5")
    expect(street).to_have_value("1 Example Street")


def test_going_back_to_a_filtered_catalogue_shows_a_whole_page(server, phone):
    page = phone(f"{server.url}/s/vita/")
    page.get_by_role("link", name="Oils").click()
    expect(page.locator(".products li")).to_have_count(2)
    page.get_by_role("link", name="Flaxseed Oil").click()
    page.wait_for_url("**/flaxseed-oil")
    page.go_back()
    expect(page.locator(".products li")).to_have_count(2)
    expect(page.get_by_role("banner")).to_be_visible()


def test_approving_after_a_sign_out_leads_through_a_whole_sign_in_page_and_back(server, phone):
    staff = signed_in(phone, f"{server.url}/s/vita", "admin", "/admin/payments?q=4131")
    staff.context.clear_cookies()
    press(staff, "Approve")
    staff.wait_for_url("**/account/sign-in?**")
    staff.get_by_label("Email").fill("admin@example.com")
    staff.get_by_label("Password").fill("demo-password")
    press(staff, "Sign in")
    staff.wait_for_url(f"{server.url}/s/vita/admin/payments?q=4131")
    expect(staff.locator(".claim").get_by_role("button", name="Approve")).to_have_count(1)
