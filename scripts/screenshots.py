"""Takes the manual's screenshots from the demo. Needs Chromium; run from the project's root."""

import shutil
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import CHROMIUM_FLAGS, fill_address, press, signed_in
from tests.support.mail_server import MailServer
from tests.support.server import Server

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "images"
PHONE, LAPTOP = {"width": 390, "height": 780}, {"width": 1280, "height": 860}
GAP = 24


def save(name, *shots):
    pictures = [Image.open(BytesIO(shot)) for shot in shots]
    size = (sum(p.width + GAP for p in pictures) + GAP, max(p.height for p in pictures) + 2 * GAP)
    sheet = Image.new("RGB", size, "#e3ded3")
    left = GAP
    for picture in pictures:
        sheet.paste(picture, (left, GAP))
        left += picture.width + GAP
    FOLDER.mkdir(exist_ok=True)
    sheet.save(FOLDER / f"{name}.webp", quality=82, method=6)


def open_page(browser, viewport, address):
    page = browser.new_context(viewport=viewport, reduced_motion="reduce").new_page()
    page.goto(address)
    return page


def follow(page, link):
    page.goto(link.first.evaluate("link => link.href"))


def storefront(url, phone):
    vita = f"{url}/s/vita"
    page = signed_in(phone, vita, "member")
    catalogue = page.screenshot()
    page.goto(f"{vita}/products/vitamin-d3")
    press(page, "Buy now")
    page.get_by_label("90 days").check()
    page.get_by_label("Coupon code").fill("TENOFF")
    press(page, "Apply")
    expect(page.locator("#total")).to_have_text("€256.30")
    page.get_by_text("Supply plan").first.evaluate("title => title.scrollIntoView()")
    page.evaluate("scrollBy(0, -32)")
    checkout = page.screenshot()
    fill_address(page)
    press(page, "Place order")
    page.wait_for_url("**/orders/*")
    wallet = signed_in(phone, f"{url}/s/tiffin", "priya.nair", "/wallet")
    save("storefront", catalogue, checkout, page.screenshot(), wallet.screenshot())


def days_work(url, phone):
    admin = f"{url}/s/bazaar/admin"
    page = signed_in(phone, f"{url}/s/bazaar", "admin", "/admin/today")
    today = page.screenshot()
    page.goto(f"{admin}/payments")
    claims = page.screenshot()
    page.goto(f"{admin}/orders?todo=ship")
    follow(page, page.get_by_role("link", name="#1007"))
    save("back-office-phone", today, claims, page.screenshot())


def near_miss(url, phone):
    """The shop's message has the claim's amount, and an id that differs in one character."""
    page = signed_in(phone, f"{url}/s/bazaar", "admin", "/admin/payments")
    follow(page, page.get_by_role("link", name="Paste messages"))
    page.locator("main textarea").fill(
        "You have received Tk 610.00 from 01000000001. Fee Tk 0.00. TrxID DEMOBX0007"
    )
    press(page, "Match them")
    expect(page.get_by_text("A claim nearly fits")).to_be_visible()
    page.goto(f"{url}/s/bazaar/admin/payments")
    save("claims", *(page.locator(".claim").nth(n).screenshot() for n in (1, 0)))


def variants(url, laptop):
    page = signed_in(laptop, f"{url}/s/bazaar", "admin", "/admin/products")
    follow(page, page.get_by_role("link", name="Cotton Panjabi"))
    heading = page.get_by_role("heading", name="Price and stock")
    save("variants", page.locator(".card", has=heading).last.screenshot())


def dashboard(url, laptop):
    save(
        "back-office", signed_in(laptop, f"{url}/s/vita", "admin", "/admin/dashboard").screenshot()
    )


if __name__ == "__main__":
    with (
        TemporaryDirectory() as folder,
        MailServer() as smtp,
        Server(Path(folder), "--demo", SMTP_URL=smtp.url, quiet=True) as server,
        sync_playwright() as playwright,
    ):
        path = shutil.which("chromium") or shutil.which("google-chrome")
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        phone, laptop = partial(open_page, browser, PHONE), partial(open_page, browser, LAPTOP)
        storefront(server.url, phone)
        days_work(server.url, phone)
        near_miss(server.url, phone)
        variants(server.url, laptop)
        dashboard(server.url, laptop)
