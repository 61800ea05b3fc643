"""A clothes shop's day, on a phone."""

import json
import re

from playwright.sync_api import expect

from shop.core.scope import every, one
from shop.jobs.alerts import alert_staff
from shop.operations.book_checks import discrepancies
from shop.orders.models import Order, Origin
from shop.sales.fulfilling.work_lists import TO_SEND
from shop.sales.placing.place import place
from tests.browser.driving import press, signed_in
from tests.support.push_server import PushServer
from tests.support.shopping import buyer, claim, goods
from tests.support.waiting import wait_for


def owner_at(server, phone, path):
    return signed_in(phone, f"{server.url}/s/bazaar", "admin", path)


def test_a_phoned_order_is_entered_on_one_screen_and_its_address_and_size_are_edited(server, phone):
    staff = owner_at(server, phone, "/admin/today")
    staff.get_by_role("link", name="Take an order").click()
    staff.get_by_label("Phone").press_sequentially("01811 000333")
    staff.get_by_label("Full name").fill("Rina Akter")
    staff.get_by_label("Add a product").press_sequentially("shirt blue m")
    expect(staff.locator("#found button")).to_have_count(1)
    staff.locator("#found button").click()
    expect(staff.get_by_label("Add a product")).to_have_value("")
    staff.get_by_label("Price of").press_sequentially("500", delay=300)
    staff.get_by_label("District").select_option("Dhaka")
    staff.get_by_label("House and road").fill("House 4, Road 2")
    expect(staff.locator("#total")).to_have_text("৳560.00")
    press(staff, "Place order")
    expect(staff.locator("h1 .badge")).to_have_text(["To send", "Cash on delivery"])

    staff.get_by_role("link", name="Edit").click()
    staff.get_by_label("Option of").select_option(label="Blue / L")
    staff.get_by_label("District").select_option("Gazipur")
    expect(staff.locator("#summary")).to_contain_text("They will have ৳620.00 to pay.")
    press(staff, "Save changes")
    expect(staff.get_by_text("Saved. They have ৳620.00 to pay.")).to_be_visible()
    with server.shop("bazaar"):
        order = one(Order, Order.origin == Origin.STAFF)
        assert (order.goods[0].label, order.address.region, order.phone) == (
            "Blue / L",
            "Gazipur",
            "+8801811000333",
        )
        assert list(discrepancies()) == []

    staff.goto(f"{server.url}/s/bazaar/admin/orders/new")
    staff.get_by_label("Phone").fill("০১৮১১০০০৩৩৩")
    press(staff, "Rina Akter")
    expect(staff.get_by_label("House and road")).to_have_value("House 4, Road 2")


def test_twenty_orders_are_labelled_listed_for_the_courier_and_sent_in_six_taps(server, phone):
    with server.shop("bazaar"):
        for number in range(20 - len(every(Order, TO_SEND))):
            place(goods("canvas-tote", provider="cod"), buyer(f"guest{number}@example.com"))
    staff = owner_at(server, phone, "/admin/today")
    staff.locator("#work-ship").get_by_role("link", name="Send", exact=True).click()
    staff.get_by_label("Select all").click()
    press(staff, "Slips and labels")
    expect(staff.locator(".slip")).to_have_count(20)
    staff.evaluate("() => { window.print = () => { window.printed = true } }")
    press(staff, "Print")
    assert staff.evaluate("printed")
    with staff.expect_download() as download:
        press(staff, "Steadfast sheet")
    assert len(download.value.path().read_text().splitlines()) == 21
    press(staff, "Mark these 20 as sent")
    expect(staff.get_by_text("20 orders are marked as sent.")).to_be_visible()


def test_today_keeps_itself_current_and_a_push_opens_the_right_claim(server, phone):
    staff = owner_at(server, phone, "/admin/today")
    staff.context.grant_permissions(["notifications"])
    staff.clock.install()
    staff.reload()
    devtools, registered = staff.context.new_cdp_session(staff), []
    devtools.on(
        "ServiceWorker.workerRegistrationUpdated", lambda e: registered.extend(e["registrations"])
    )
    devtools.send("ServiceWorker.enable")
    staff.evaluate("navigator.serviceWorker.ready.then(() => true)")
    staff.wait_for_function("navigator.serviceWorker.controller")
    with PushServer() as service:
        # Headless Chromium reaches no push service, so the subscription is handed over for it.
        token = staff.locator("[name=csrf_token]").first.input_value()
        handed = staff.request.post(
            f"{server.url}/s/bazaar/admin/alerts/devices",
            form=service.subscription | {"csrf_token": token},
        )
        assert handed.status == 201
        with server.shop("bazaar"):
            order = place(goods("canvas-tote", provider="bkash"), buyer("guest@example.com"))
            label, uid = order.label, claim(order, "PUSHED0001").uid
        server.run_now(alert_staff)
        push = wait_for(
            lambda: next((each for each in service.pushes if uid in each["path"]), None)
        )
    staff.clock.fast_forward(16_000)
    expect(staff.locator("#work-claims")).to_contain_text(label)

    message = {
        "origin": server.url,
        "registrationId": registered[0]["registrationId"],
        "data": json.dumps(push),
    }
    worker = staff.context.service_workers[0]
    # Chromium forgets a notification if the list is asked for while it is being shown.
    worker.evaluate(
        """() => {
          const show = registration.showNotification.bind(registration);
          registration.showNotification = (...all) => show(...all).then(() => (self.shown = true));
        }"""
    )
    devtools.send("ServiceWorker.deliverPushMessage", message)
    wait_for(lambda: worker.evaluate("self.shown"))
    titles = "registration.getNotifications().then((all) => all.map((each) => each.title))"
    assert worker.evaluate(titles) == [f"Payment to review for {label}"]
    worker.evaluate(
        """registration.getNotifications().then(([notification]) =>
             dispatchEvent(new NotificationEvent("notificationclick", { notification })))"""
    )
    expect(staff).to_have_url(re.compile(f"#claim-{uid}$"))
    expect(staff.locator(f"#claim-{uid}")).to_be_in_viewport()
