"""Takes the manual's screenshots from the demo. Needs Chromium; run from the project's root."""

import shutil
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


def save(name, shots):
    pictures = [Image.open(BytesIO(shot)) for shot in shots]
    size = (sum(p.width + GAP for p in pictures) + GAP, pictures[0].height + 2 * GAP)
    sheet = Image.new("RGB", size, "#e3ded3")
    for index, picture in enumerate(pictures):
        sheet.paste(picture, (GAP + index * (picture.width + GAP), GAP))
    FOLDER.mkdir(exist_ok=True)
    sheet.save(FOLDER / f"{name}.webp", quality=88)


def take(url, browser):
    def opener(viewport):
        def open_page(address):
            page = browser.new_context(viewport=viewport).new_page()
            page.goto(address)
            return page

        return open_page

    vita = f"{url}/s/vita"
    page = signed_in(opener(PHONE), vita, "member")
    shots = [page.screenshot()]
    page.goto(f"{vita}/products/vitamin-d3")
    press(page, "Buy now")
    page.get_by_label("90 days").check()
    page.get_by_label("Coupon code").fill("TENOFF")
    press(page, "Apply")
    expect(page.locator("#total")).to_have_text("€256.30")
    page.evaluate("scrollTo(0, 110)")
    shots.append(page.screenshot())
    fill_address(page)
    press(page, "Place order")
    page.wait_for_url("**/orders/*")
    shots.append(page.screenshot())
    shots.append(signed_in(opener(PHONE), f"{url}/s/tiffin", "priya.nair", "/wallet").screenshot())
    save("storefront", shots)
    save("back-office", [signed_in(opener(LAPTOP), vita, "admin", "/admin/dashboard").screenshot()])


if __name__ == "__main__":
    with (
        TemporaryDirectory() as folder,
        MailServer() as smtp,
        Server(Path(folder), "--demo", SMTP_URL=smtp.url, quiet=True) as server,
        sync_playwright() as playwright,
    ):
        path = shutil.which("chromium") or shutil.which("google-chrome")
        take(server.url, playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS))
