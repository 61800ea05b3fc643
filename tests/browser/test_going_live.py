"""From an empty folder to a live shop and back out of its backup, with no terminal in between."""

import re
import shutil
from io import BytesIO

import pytest
import requests
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driving import press, send_claim
from tests.support.mail_server import MailServer, free_port, plain_text, secured
from tests.support.server import Server, environment, run_shop
from tests.support.waiting import wait_for

PASSWORD = "a long password"


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def photo():
    file = BytesIO()
    Image.new("RGB", (300, 400), "teal").save(file, "JPEG")
    return {"name": "rice.jpg", "mimeType": "image/jpeg", "buffer": file.getvalue()}


def is_up(url, authority):
    try:
        return authority.exists() and requests.get(f"{url}/healthz", verify=authority).ok
    except requests.ConnectionError:
        return False


def open_shop(owner):
    owner.get_by_label("Shop name").fill("Rice House")
    owner.get_by_label("Country").select_option("GB")
    owner.get_by_label("Your name").fill("Owner")
    owner.get_by_label("Email").fill("owner@example.com")
    owner.get_by_label("Password").fill(PASSWORD)
    press(owner, "Open the shop")
    expect(owner.locator("#health li", has_text="HTTPS")).to_contain_text("Good")


def set_up_mail(owner, port):
    follow(owner, "No mail service is set up")
    for label, typed in (
        ("Server", "localhost"),
        ("Port", str(port)),
        ("User name", "rice"),
        ("Password", "the password"),
    ):
        owner.get_by_label(label, exact=True).fill(typed)
    press(owner, "Save email")
    press(owner, "Send me a test email")
    expect(owner.get_by_text("A test is on its way")).to_be_visible()


def stock_up(owner, office):
    owner.goto(f"{office}/products/new")
    owner.get_by_label("Title").fill("Rice")
    owner.get_by_label("Price", exact=True).first.fill("5")
    owner.locator("[type=file]").first.set_input_files(photo())
    owner.wait_for_load_state("networkidle")
    press(owner, "Save")
    expect(owner.get_by_text("Saved.")).to_be_visible()
    owner.goto(f"{office}/payment-methods/bank")
    owner.locator("[name=account]").fill("12-34-56 12345678")
    press(owner, "Save")


def buy_rice(customer):
    press(customer, "Buy now")
    typed = {
        "email": "guest@example.com",
        "name": "Ada",
        "street": "1 High Street",
        "city": "Leeds",
    }
    for name, text in typed.items():
        customer.locator(f"[name={name}]").fill(text)
    customer.locator(".paybar button").click()
    send_claim(customer, "BANK000001")


@pytest.mark.exhaustive
def test_a_shop_goes_live_over_https_and_its_backup_restores_elsewhere(
    tmp_path, database_url, phone
):
    if not shutil.which("caddy"):
        pytest.skip("Caddy is not installed")
    options, mail_authority = secured(tmp_path)
    settings = {
        "SHOP_PRIVATE_ADDRESSES": "on",
        "SHOP_SWEEP_SECONDS": "1",
        "SSL_CERT_FILE": mail_authority,
    }
    port, authority = free_port(), tmp_path / "data/https/caddy/pki/authorities/local/root.crt"
    with (
        MailServer(**options) as mail,
        Server(
            tmp_path, "--https", f"localhost:{port}", DATABASE_URL=database_url, **settings
        ) as server,
    ):
        wait_for(lambda: is_up(server.url, authority))
        # Chromium takes authorities only from the system. The line above has verified the chain.
        owner = phone(re.search(r"https\S+/setup/\S+", server.output)[0], ignore_https_errors=True)
        office = f"{server.url}/s/rice-house/admin"
        open_shop(owner)
        assert all(cookie["secure"] for cookie in owner.context.cookies())
        set_up_mail(owner, mail.port)
        stock_up(owner, office)

        with pytest.raises(Exception, match="ERR_SSL_PROTOCOL_ERROR"):
            phone(f"https://stranger.localhost:{port}/", ignore_https_errors=True)
        owner.goto(f"{office}/settings")
        owner.get_by_label("Own host name").fill("rice.localhost")
        press(owner, "Save")
        follow(owner, "Check it")
        expect(owner.get_by_text("rice.localhost reaches this shop")).to_be_visible()

        buy_rice(phone(f"https://rice.localhost:{port}/products/rice", ignore_https_errors=True))
        owner.goto(f"{office}/payments")
        press(owner, "Approve", owner.locator(".claim"))
        assert f"https://rice.localhost:{port}/orders/" in plain_text(
            mail.wait_for("Payment approved")
        )

        owner.goto(f"{office}/backups")
        follow(owner, "Make or download one")
        owner.get_by_label("Your password").fill(PASSWORD)
        press(owner, "Continue")
        press(owner, "Make a backup now")
        with owner.expect_download() as download:
            follow(owner, "Download")
        (elsewhere := tmp_path / "elsewhere").mkdir()
        download.value.save_as(elsewhere / "backup.tar.gz")
    with pytest.raises(requests.ConnectionError):
        requests.get(server.url, verify=authority)

    assert (
        run_shop(environment(elsewhere / "data"), "restore", elsewhere / "backup.tar.gz").stderr
        == ""
    )
    with Server(elsewhere) as restored:
        page = phone(f"{restored.url}/s/rice-house/products/rice")
        page.wait_for_function("document.querySelector('main img').naturalWidth > 0")
        assert "clean" in run_shop(restored.env, "check").stdout
