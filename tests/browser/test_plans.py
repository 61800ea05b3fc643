from datetime import timedelta

from playwright.sync_api import expect

from shop.core import clock
from shop.jobs.sweep import sweep
from shop.subscriptions.memberships import membership_record
from tests.browser.driving import approve, fill_address, press, send_claim, signed_in
from tests.support.shopping import change, user


def test_a_membership_is_bought_with_bkash_and_expires_to_free(server, phone, smtp):
    pocket = f"{server.url}/s/pocket"
    page = signed_in(phone, pocket, "customer", "/plans")
    page.get_by_label("Yearly").check()
    expect(page.locator("#total")).to_have_text("৳4,990.00")
    page.get_by_label("Coupon code").fill("save20")
    press(page, "Apply")
    page.get_by_label("Monthly").check()
    expect(page.locator("#total")).to_have_text("৳399.20")
    page.get_by_label("bKash").check()
    press(page, "Subscribe")
    send_claim(page, "BK12345678")
    approve(phone, pocket, "BK12345678")
    page.get_by_role("link", name="See your membership").click()
    expect(page.get_by_text("30 days left")).to_be_visible()

    with server.shop("pocket"):
        change(membership_record(user("customer").id), ends_at=clock.now() - timedelta(seconds=1))
        server.run_now(sweep)
        smtp.wait_for("Premium Plan has expired")
        assert membership_record(user("customer").id).is_free
    page.reload()
    expect(page.get_by_role("heading", name="Free Plan")).to_be_visible()


def test_a_meal_plan_pays_for_lunch_and_is_cancelled_with_its_refund_shown_first(server, phone):
    tiffin = f"{server.url}/s/tiffin"
    page = signed_in(phone, tiffin, "customer", "/plans")
    page.get_by_label("Monthly Pro").check()
    expect(page.locator("#total")).to_have_text("₹2,999.00")
    press(page, "Subscribe")
    expect(page.get_by_alt_text("QR code")).to_be_visible()
    send_claim(page, "912345678901")
    approve(phone, tiffin, "912345678901")
    page.get_by_role("link", name="Open your wallet").click()
    expect(page.locator("#balance")).to_have_text("60")

    page.get_by_role("link", name="Order a meal").click()
    page.get_by_role("link", name="Annapurna Kitchen").click()
    page.get_by_label("Lunch").check()
    day = page.get_by_label("Day").select_option(index=2)[0]
    page.wait_for_url(f"**meal_day={day}&meal_window=lunch")
    for count in ("1", "2"):
        press(page, "Add Veg Thali")
        expect(page.locator("#cart-count")).to_have_text(count)
    page.get_by_role("link", name="Checkout").first.click()
    expect(page.get_by_label("Use vouchers")).to_be_checked()
    expect(page.get_by_label("How many vouchers")).to_have_value("2")
    expect(page.locator("#total")).to_have_text("₹0.00")
    page.get_by_label("Phone").fill("90000 00001")
    fill_address(page)
    press(page, "Place order")
    expect(page.get_by_text("Your order is confirmed")).to_be_visible()
    order_url = page.url
    page.goto(f"{tiffin}/wallet")
    expect(page.locator("#balance")).to_have_text("58")

    page.goto(order_url)
    press(page, "Cancel order")
    expect(page.get_by_text("Its vouchers have been returned")).to_be_visible()
    page.goto(f"{tiffin}/wallet")
    expect(page.locator("#balance")).to_have_text("60")
    page.get_by_role("link", name="Restored").click()
    expect(page.locator("#vouchers li")).to_have_count(2)

    page.get_by_role("link", name="Cancel plan").click()
    expect(page.locator(".big")).to_have_text("₹2,999.00")
    press(page, "Cancel plan")
    expect(page.get_by_text("We owe you a refund of ₹2,999.00")).to_be_visible()
    expect(page.locator("#balance")).to_have_text("0")
