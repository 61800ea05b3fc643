import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import CHROMIUM_FLAGS, PHONE
from tests.browser.shared_server import SharedServer
from tests.support.mail_server import MailServer

expect.set_options(timeout=20_000)


@pytest.fixture(scope="package")
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    if (path := next(filter(None, map(shutil.which, names)), None)) is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


@pytest.fixture(scope="package")
def mail_server():
    with MailServer() as server:
        yield server


@pytest.fixture
def smtp(mail_server):
    mail_server.received.clear()
    return mail_server


@pytest.fixture(scope="package")
def shared_server(request, chromium, tmp_path_factory, mail_server):
    on_postgres = request.config.getoption("--database") == "postgresql"
    url = request.getfixturevalue("postgres").new_database() if on_postgres else ""
    folder = tmp_path_factory.mktemp("browser")
    with SharedServer(folder, DATABASE_URL=url, SMTP_URL=mail_server.url) as running:
        yield running


@pytest.fixture
def server(shared_server, database):
    """Asking for `database` is what has its tests run on PostgreSQL too."""
    shared_server.reset()
    earlier = shared_server.output
    yield shared_server
    print(shared_server.output.removeprefix(earlier))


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
