"""A customer in Bangladesh, with a phone and no email."""

import re

from playwright.sync_api import expect

from shop.core.scope import first
from shop.outbox.models import Message
from tests.browser.driving import fill_address, press
from tests.support.waiting import wait_for


def submit(page):
    page.locator("main [type=submit].main").click()


def test_a_name_a_number_and_an_address_buy_in_bengali_and_the_order_is_found_again(server, phone):
    shop = f"{server.url}/s/bazaar"
    page = phone(f"{shop}/products/canvas-tote")
    page.get_by_role("button", name="এখনই কিনুন").click()
    page.get_by_label("পুরো নাম").fill("রিনা আক্তার")
    page.locator("[name=phone]").fill("০১৮১১০০০৩৩৩")
    page.get_by_label("জেলা").select_option(label="ঢাকা")
    expect(page.locator("#delivery .amount")).to_contain_text("60.00")
    page.get_by_label("জেলা").select_option(label="সিলেট")
    expect(page.locator("#delivery .amount")).to_contain_text("120.00")
    expect(page.locator("#total")).to_contain_text("470.00")
    page.get_by_label("বাড়ি ও রাস্তা").fill("বাড়ি ৪, রাস্তা ২")
    submit(page)
    expect(page).to_have_url(re.compile("/orders/"))
    link, reference = page.url, page.locator("main code").last.inner_text()

    # Closing a browser keeps only the cookies that have a date.
    lasting = [each for each in page.context.cookies() if each["expires"] > 0]
    page.context.close()
    reopened = phone(shop, storage_state={"cookies": lasting, "origins": []})
    reopened.get_by_role("link", name="আপনার অর্ডার #").click()
    expect(reopened).to_have_url(link)

    other = phone(shop)
    other.get_by_role("link", name="আপনার অর্ডার খুঁজুন").click()
    other.get_by_label("ফোন বা ইমেইল").fill("01811-000333")
    other.get_by_label("অর্ডারের রেফারেন্স").fill(reference)
    submit(other)
    expect(other).to_have_url(link)

    other.goto(f"{shop}/account/code?next=/s/bazaar/orders")
    other.get_by_label("ফোন বা ইমেইল").fill("01811000333")
    submit(other)

    def kept_text():
        with server.shop("bazaar"):
            text = first(Message, Message.topic == "sign_in_code")
            return text and text.body

    other.locator("[name=code]").fill(re.search(r"\d{6}", wait_for(kept_text))[0])
    submit(other)
    expect(other.locator(f"main .link-row[href$='{link.rpartition('/')[2]}']")).to_be_visible()


def test_errors_are_in_view_and_going_back_shows_the_page(server, phone):
    page = phone(f"{server.url}/s/vita/products/shaker-bottle")
    press(page, "Buy now")
    page.get_by_label("Email").fill("guest@example.com")
    page.get_by_label("Full name").fill("Ada Guest")
    fill_address(page)
    page.get_by_label("Coupon code").fill("EXPIRED")
    press(page, "Place order")
    expect(page.get_by_role("button", name="Continue without it")).to_be_in_viewport()
    page.reload()
    expect(page.get_by_label("Full name")).to_have_value("Ada Guest")
    page.get_by_label("Coupon code").fill("EXPIRED")
    press(page, "Place order")
    press(page, "Continue without it")
    expect(page.get_by_role("heading", name="Pay by Bank transfer")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("link", name="Your order #")).to_be_visible()

    page.get_by_role("link", name="Your order #").click()
    page.get_by_label("Transaction id").fill("---")
    press(page, "I have paid")
    expect(page.locator("#transaction_id-error")).to_be_in_viewport()
    page.goto(page.url)
    expect(page.get_by_label("Transaction id")).to_have_value("---")
