from datetime import timedelta

import requests

from shop.carts.models import Cart
from shop.core.scope import every
from shop.jobs.delivery import deliver_due
from shop.jobs.sweep import sweep
from shop.sales.placing.place import place
from tests.support.server import DemoServer
from tests.support.shopping import buyer, change_shop, goods, mail
from tests.support.waiting import wait_for


def test_old_guest_carts_and_delivered_mail_are_pruned(vita, visit, time):
    visit().add("shaker-bottle")
    visit("customer").add("shaker-bottle")
    place(goods("shaker-bottle"), buyer())
    deliver_due()
    sweep()
    assert (len(every(Cart)), len(mail("order_placed"))) == (2, 1)
    time.shift(timedelta(days=61))
    sweep()
    assert ([bool(cart.customer_id) for cart in every(Cart)], mail("order_placed")) == ([True], [])


def test_only_trusted_hosts_are_served_once_some_are_named(install, vita, visit):
    install.configure(SHOP_TRUSTED_HOSTS="www.example.com")
    change_shop(host="vita.example.com")
    hosts = {
        "localhost": 200,
        "www.example.com:8443": 200,
        "vita.example.com": 200,
        "other.test": 400,
    }
    client = visit().client
    assert {host: client.get(f"http://{host}/s/vita/").status_code for host in hosts} == hosts


def test_links_in_mail_ignore_the_requests_host(vita, visit):
    visitor = visit()
    token = visitor.get("http://forged.test/s/vita/account/forgot").value("csrf_token")
    fields = {"csrf_token": token, "email": "customer@example.com"}
    visitor.client.post("http://forged.test/s/vita/account/forgot", data=fields)
    deliver_due()
    assert "http://localhost/s/vita/account/reset/" in mail("reset_password")[0].body


def test_logs_carry_request_ids_and_no_secrets_and_a_proxys_headers_count(tmp_path):
    with DemoServer(tmp_path, SHOP_REQUEST_LOG="on", SHOP_PROXIES="1") as server:
        headers = {"X-Request-ID": "from-the-proxy", "X-Forwarded-Proto": "https"}
        answer = requests.get(
            f"{server.url}/s/vita/account/reset/top-secret?x=hush", headers=headers
        )
        wait_for(lambda: "[from-the-proxy] GET /s/vita/account/reset/<token> 422" in server.output)
    assert "Strict-Transport-Security" in answer.headers
    assert ("top-secret" in server.output, "hush" in server.output) == (False, False)
