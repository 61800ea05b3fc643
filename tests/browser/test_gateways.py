"""The content policy must let a real browser reach each gateway, and come back."""

import socket

from playwright.sync_api import expect

from tests.browser.driving import fill_address, press, signed_in
from tests.support.gateways.paddle_server import PaddleServer
from tests.support.gateways.paying import turn_on
from tests.support.gateways.stripe_server import StripeServer
from tests.support.server import DemoServer


def test_a_browser_pays_at_stripe_without_scripts_and_at_paddle(phone, tmp_path, database_url):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    with StripeServer() as stripe, PaddleServer() as paddle:
        settings = {each.setting: each.url for each in (stripe, paddle)}
        settings |= {"DATABASE_URL": database_url, "SHOP_BASE_URL": f"http://127.0.0.1:{port}"}
        with DemoServer(tmp_path, "--port", port, **settings) as server:
            with server.shop("vita"):
                turn_on("stripe", keys=stripe.keys)
            with server.shop("pocket"):
                turn_on("paddle", keys=paddle.keys, sandbox=True)

            page = phone(f"{server.url}/s/vita/products/shaker-bottle", java_script_enabled=False)
            press(page, "Buy now")
            page.goto(f"{server.url}/s/vita/checkout")
            page.get_by_label("Email").fill("ada@example.com")
            page.locator("#name").fill("Ada")
            fill_address(page)
            page.get_by_label("Card").check()
            press(page, "Place order")
            page.get_by_text("Paid at the stand-in").click()
            expect(page.get_by_text("Your order is confirmed")).to_be_visible()

            page = signed_in(phone, f"{server.url}/s/pocket", "customer", "/plans?provider=paddle")
            press(page, "Subscribe")
            expect(page.get_by_text("Your order is confirmed")).to_be_visible()
