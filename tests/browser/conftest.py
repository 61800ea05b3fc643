import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import CHROMIUM_FLAGS, PHONE
from tests.support.server import Server

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    if (path := next(filter(None, map(shutil.which, names)), None)) is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def server(chromium, tmp_path, database_url, smtp):
    settings = {"DATABASE_URL": database_url, "SMTP_URL": smtp.url, "SHOP_SWEEP_SECONDS": "1"}
    with Server(tmp_path, "--demo", **settings) as running:
        yield running


@pytest.fixture
def phone(chromium):
    """Opens a page in a browser profile of its own. A script error fails the test."""
    contexts, errors = [], []

    def open_page(url, **options):
        contexts.append(chromium.new_context(**({"viewport": PHONE} | options)))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []
