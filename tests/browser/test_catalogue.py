from io import BytesIO

from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driving import fill_address, press, signed_in
from tests.browser.test_every_page import faults_in_browser
from tests.support.clothes import COLOURS, photo, tee


def colour_of(page, picture):
    served = page.request.get(picture.evaluate("image => image.src")).body()
    pixel = Image.open(BytesIO(served)).getpixel((9, 9))
    return min(COLOURS, key=lambda name: sum(map(abs, map(int.__sub__, COLOURS[name], pixel))))


def pick(page, *values):
    for value in values:
        page.locator(f'[data-picker] input[value="{value}"]').check()


def test_a_shirt_is_made_in_one_save_and_bought_in_blue(server, phone):
    shop = f"{server.url}/s/vita"
    owner = signed_in(phone, shop, "admin", "/admin/products/new")
    owner.get_by_label("Title").fill("Polo")
    owner.get_by_label("Description").fill("Soft cotton.\nMade in Dhaka.")
    for number, name, values in ((1, "Size", "S, M, L"), (2, "Colour", "Red, Blue, Green")):
        owner.get_by_label(f"Name of option {number}").fill(name)
        owner.get_by_label(f"Choices of option {number}").fill(values)
    expect(owner.get_by_text("All 9 at once")).to_be_visible()
    for column, text in (("Price", "20"), ("Stock", "8"), ("SKU", "POLO")):
        owner.get_by_label(f"{column} for all").fill(text)
    owner.get_by_role("textbox", name="M / Blue Price", exact=True).fill("22")
    owner.get_by_label("L / Blue Stock").fill("0")
    owner.get_by_label("Add pictures").set_input_files(
        [{"name": f"{c}.jpg", "mimeType": "image/jpeg", "buffer": photo(c)} for c in COLOURS]
    )
    expect(owner.locator(".tiles li")).to_have_count(3)
    for number, colour in enumerate(COLOURS, 1):
        owner.get_by_label(f"Picture {number} shows").select_option(label=f"Colour: {colour}")
    press(owner, "Move picture 3 earlier")
    expect(owner.get_by_label("Picture 2 shows").locator(":checked")).to_have_text("Colour: Green")
    press(owner, "Save")
    expect(owner.get_by_text("Saved.")).to_be_visible()
    expect(owner.get_by_label("M / Blue SKU")).to_have_value("POLO-M-BLUE")
    expect(owner.get_by_label("Description")).to_have_value("Soft cotton.\nMade in Dhaka.")

    buyer = phone(f"{shop}/products/polo")
    pick(buyer, "L", "Blue")
    expect(buyer.locator("#offer")).to_contain_text("Sold out")
    expect(buyer.get_by_role("button", name="Buy now")).to_be_disabled()
    pick(buyer, "M")
    expect(buyer.locator("#offer")).to_have_text("€22.00 In stock")
    expect(buyer.locator(".is-out input")).to_have_value("L")
    blue = buyer.locator(".gallery img").first
    buyer.evaluate("scrollTo(0, 0)")
    expect(blue).to_be_in_viewport(ratio=0.9)
    assert colour_of(buyer, blue) == "Blue"
    assert blue.evaluate("image => getComputedStyle(image).objectFit") == "contain"
    press(buyer, "Picture 2")
    expect(blue).not_to_be_in_viewport()
    press(buyer, "Add to cart")
    expect(buyer.get_by_text("Added Polo M / Blue.")).to_be_visible()
    expect(buyer.locator("#cart-count")).to_have_text("1")
    press(buyer, "Buy now")
    buyer.get_by_label("Email").fill("guest@example.com")
    buyer.get_by_label("Full name").fill("A Guest")
    fill_address(buyer)
    press(buyer, "Place order")
    buyer.wait_for_url("**/orders/*")
    line = buyer.locator("li.item", has_text="M / Blue")
    expect(line).to_contain_text("1 × €22.00")
    assert colour_of(buyer, line.locator("img")) == "Blue"

    buyer.goto(f"{shop}/products/polo")
    for page in (owner, buyer):
        assert list(faults_in_browser(page, Axe())) == []


def test_a_hundred_variants_stay_usable_on_both_sides(server, phone):
    with server.shop("vita"):
        shirt = tee([str(size) for size in range(30, 40)], [f"Shade {n}" for n in range(10)])
    shop = f"{server.url}/s/vita"
    owner = signed_in(phone, shop, "admin", f"/admin/products/{shirt.id}")
    owner.get_by_label("Price for all").fill("15")
    owner.get_by_label("39 / Shade 9 Stock").fill("2")
    owner.keyboard.press("Enter")
    expect(owner.get_by_text("Saved.")).to_be_visible()
    assert owner.evaluate("document.documentElement.scrollWidth") == 390
    owner.goto(f"{shop}/admin/products?q=shade")
    owner.get_by_label("All of these").check()
    owner.get_by_label("What to change").select_option("add_stock")
    press(owner, "Change those ticked")
    owner.get_by_label("Units to add").fill("1")
    press(owner, "Show what changes")
    expect(owner.get_by_text("Tee 39 / Shade 9")).to_be_visible()
    assert list(faults_in_browser(owner, Axe())) == []
    press(owner, "Make these changes")
    expect(owner.get_by_text("Changed: 100.")).to_be_visible()
    buyer = phone(f"{shop}/products/tee")
    expect(buyer.get_by_role("radio")).to_have_count(20)
    pick(buyer, "39", "Shade 9")
    expect(buyer.locator("#offer")).to_have_text("€15.00 Only 3 left")
    buyer.reload()
    press(buyer, "Buy now")
    expect(buyer.get_by_text("39 / Shade 9 · €15.00")).to_be_visible()
