from playwright.sync_api import expect

from shop.carts.store import find_cart
from shop.subscriptions.standing import standing_orders_of
from tests.browser.driving import fill_address, press, signed_in
from tests.support.shopping import buy, plan, user

COUNT_TAPS = """addEventListener("click", () => {
  sessionStorage.taps = Number(sessionStorage.taps ?? 0) + 1;
}, true)"""


def taps(page):
    return page.evaluate(
        "() => { const n = Number(sessionStorage.taps); sessionStorage.taps = 0; return n; }"
    )


def test_weekday_lunches_take_a_few_taps_and_a_skip_takes_one(server, phone):
    with server.shop("tiffin"):
        order = buy(plan("monthly-pro"))
    tiffin = f"{server.url}/s/tiffin"
    page = signed_in(phone, tiffin, "customer")
    page.add_init_script(COUNT_TAPS)
    page.goto(f"{tiffin}/orders/{order.token}")
    page.get_by_role("link", name="Set up your regular meals").click()
    page.get_by_label("Kitchen", exact=True).click()
    page.get_by_label("Kitchen", exact=True).select_option(index=1)
    page.keyboard.press("Escape")
    expect(page.locator("#dish")).to_contain_text("Sambar Rice")
    page.get_by_role("radio", name="Veg", exact=True).check()
    page.get_by_label("Phone").fill("90000 00001")
    fill_address(page)
    press(page, "Start my meals")
    expect(page.get_by_role("heading", name="This week")).to_be_visible()
    assert taps(page) <= 8
    with server.shop("tiffin"):
        (standing,) = standing_orders_of(user("customer").id)
        assert (standing.weekdays, standing.window) == ([0, 1, 2, 3, 4], "lunch")

    page.goto(f"{tiffin}/wallet")
    page.get_by_role("button", name="Skip").last.click()
    expect(page.get_by_text("Skipped")).to_be_visible()
    assert taps(page) == 1
    press(page, "Undo")
    expect(page.get_by_text("Skipped")).to_have_count(0)
    page.get_by_role("button", name="Skip").evaluate_all(
        "all => all.slice(-2).forEach(b => b.click())"
    )
    expect(page.get_by_text("Skipped")).to_have_count(2)
    expect(page.locator("#week")).not_to_contain_text("Fish")

    # On a line so slow that no menu arrives, each dish still goes to the day that was chosen.
    page.get_by_role("link", name="Order a meal").click()
    page.get_by_role("link", name="Annapurna Kitchen").click()
    page.route("**/meals/*meal_day=*", lambda route: None)
    days = []
    for index in (4, 5, 6):
        days += page.get_by_label("Day").select_option(index=index)
        press(page, "Add Veg Thali")
    expect(page.locator("#cart-count")).to_have_text("3")
    with server.shop("tiffin"):
        cart = find_cart(user("customer"), None).selection
    assert [str(day) for day in (cart.meal_day, *(m.day for m in cart.other_meals))] == days
