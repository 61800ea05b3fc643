"""A page can be read and used some time before its last script has come."""

from contextlib import contextmanager

from playwright.sync_api import expect

from tests.browser.driving import fill_address, press


@contextmanager
def htmx_held_up(page):
    held = []
    page.route("**/htmx.min.js*", lambda route: held.append(route), times=1)
    yield
    # Longer than a pause in typing, after which the page would ask the shop.
    page.wait_for_timeout(500)
    held[0].continue_()


def at_the_checkout(server, phone):
    page = phone(f"{server.url}/s/vita/products/shaker-bottle")
    with page.expect_navigation():
        press(page, "Buy now")
    return page


def test_an_early_change_to_the_cart_is_priced(server, phone):
    page = at_the_checkout(server, phone)
    with htmx_held_up(page):
        page.reload(wait_until="commit")
        page.get_by_label("Quantity of Shaker Bottle").fill("5")
    expect(page.locator("#total")).to_have_text("€151.25")


def test_an_early_search_is_made(server, phone):
    page = phone(f"{server.url}/s/vita/")
    with htmx_held_up(page):
        page.reload(wait_until="commit")
        page.get_by_role("searchbox").fill("shaker")
    expect(page.locator(".products li")).to_have_count(1)


def test_an_early_reload_of_a_refused_order_loses_no_typing(server, phone):
    page = at_the_checkout(server, phone)
    page.get_by_label("Full name").fill("Ada Guest")
    fill_address(page)
    page.route("**/htmx.min.js*", lambda route: None, times=1)
    with page.expect_request("**/htmx.min.js*"):
        press(page, "Place order")
    expect(page.get_by_label("Email")).to_have_attribute("aria-invalid", "true")
    page.reload()
    expect(page.get_by_label("Full name")).to_have_value("Ada Guest")


def test_a_refusal_leaves_the_focus_with_whoever_is_already_typing(server, phone):
    page = at_the_checkout(server, phone)
    with htmx_held_up(page):
        with page.expect_navigation(wait_until="commit"):
            press(page, "Place order")
        page.get_by_label("City").fill("Utr")
    page.wait_for_load_state()
    page.wait_for_timeout(100)
    page.keyboard.type("echt")
    expect(page.get_by_label("City")).to_have_value("Utrecht")


def test_a_placed_order_leaves_no_typing_behind(server, phone):
    page = at_the_checkout(server, phone)
    page.get_by_label("Email").fill("guest@example.com")
    page.get_by_label("Full name").fill("Ada Guest")
    fill_address(page)
    press(page, "Place order")
    expect(page.get_by_role("heading", name="Pay by Bank transfer")).to_be_visible()
    assert "Ada Guest" not in page.evaluate("Object.values(sessionStorage)")
