"""What a release left unfinished can be finished, and what it handed out still works."""

import hmac
import re
from datetime import timedelta
from itertools import count

import pyotp
import pytest

from shop.core.scope import every, one
from shop.demo.fill import PASSWORD
from shop.jobs.delivery import deliver_due
from shop.jobs.sweep import sweep
from shop.orders.invoices import invoices_of
from shop.orders.models import Order
from shop.payments.balance import balance_of
from shop.payments.gateways.keys import keys_of
from shop.payments.models import Claim, Refund
from shop.reconciliation.models import Credit
from shop.shops.current import current_shop
from tests.support.api import App, loopback_server
from tests.support.gateways.bkash_server import BkashServer
from tests.support.gateways.paddle_server import PaddleServer
from tests.support.gateways.stripe_server import StripeServer
from tests.support.mail_server import plain_text
from tests.support.shopping import pay, user
from tests.support.transfers import bkash


@pytest.fixture(autouse=True)
def _books_end_clean(data):
    yield
    checked = data.command("check")
    assert checked.exit_code == 0, checked.output


def act(visitor, path, **fields):
    page = visitor.post(path, fields | {"csrf_token": visitor.token()})
    assert page.status == 200, page
    return page


def repeats_an_approved_id(uid):
    typed = one(Claim, Claim.uid == uid).transaction_id
    return bool(every(Claim, Claim.transaction_id == typed, Claim.status == "verified"))


def finish(data, staff, order, facts):
    if facts["status"] == "draft":
        act(staff, f"/admin/orders/{order.uid}/confirmation")
    if facts["provider"] == "cod":
        act(staff, f"/admin/orders/{order.uid}/cash", amount=facts["due"])
    elif facts["claim"] and not repeats_an_approved_id(facts["claim"]):
        act(staff, f"/admin/payments/{facts['claim']}/approval")
    elif facts["claim"]:
        act(staff, f"/admin/payments/{facts['claim']}/rejection", reason="Already used")
        pay(order)
    else:
        provider = {"vita": "bank", "tiffin": "upi"}.get(current_shop().slug, "bkash")
        transfer = {"provider": provider, "transaction_id": f"{order.id * 7919:012}"}
        act(data.visitor(facts.get("session")), f"/orders/{facts['token']}/claim", **transfer)
        claim = one(Claim, Claim.order_id == order.id, Claim.status == "submitted")
        act(staff, f"/admin/payments/{claim.uid}/approval")


def test_every_open_order_is_paid_to_the_cent_and_invoiced(data):
    statuses = set()
    for slug in data.handed_out:
        with data.shop(slug) as given:
            staff = data.visitor("admin")
            for number, facts in given["orders"].items():
                closed = facts["status"] in ("paid", "cancelled", "expired")
                if closed or facts["provider"] == "stripe":
                    continue
                order = one(Order, Order.number == number)
                finish(data, staff, order, facts)
                paid = (order.status, balance_of(order).kept)
                assert paid == ("paid", order.total), (slug, number, staff.page)
                assert invoices_of(order)[-1].content.total == order.total
                statuses.add(facts["status"])
    assert statuses == {"draft", "awaiting_payment", "in_review", "rejected"}


def test_refunds_owed_are_paid_and_waiting_money_finds_its_order(data):
    with data.shop("vita") as given:
        staff = data.visitor("admin")
        for number, uid in enumerate(given["refunds owed"]):
            act(staff, f"/admin/refunds/{uid}/payment", transaction_id=f"RETURNED{number}")
        paid = {each.uid: each.amount for each in every(Refund, Refund.status == "paid")}
        assert given["refunds owed"] and given["refunds owed"].items() <= paid.items()
    with data.shop("pocket") as given:
        (uid,) = (uid for uid, name in given["waiting credits"].items() if name == "CD45EF67G4")
        order = data.order("awaiting payment")
        act(data.visitor("admin"), f"/admin/money/{uid}/match", order=order.uid)
        assert order.status == "paid"


def test_importing_the_same_files_again_adds_nothing(data, tmp_path):
    for slug in ("vita", "tiffin", "pocket"):
        with data.shop(slug) as given:
            before = len(every(Credit))
        ((provider, text),) = given["statements"].items()
        (file := tmp_path / "again.txt").write_text(text)
        again = data.command("import", "payments", file, "--shop", slug, "--provider", provider)
        assert "0 matched, 0 waiting" in again.output
        with data.shop(slug):
            assert len(every(Credit)) == before


def test_unsent_mail_and_webhooks_go_out_once(data, smtp):
    posted = []

    def receive(headers, body):
        posted.append((headers["Tillside-Signature"], body.decode()))
        return 200, {}

    with loopback_server(receive) as url, data.app.app_context():
        data.sql("UPDATE webhook_endpoints SET url = :url", url=url)
        data.configure(SMTP_URL=smtp.url, SHOP_PRIVATE_ADDRESSES="on")
        # A sweep gives up after a while, so sweep until one finds nothing.
        done = -1
        while done < (done := len(smtp.received) + len(posted)):
            deliver_due()
    owed = [each for given in data.handed_out.values() for each in given["unsent mail"].values()]
    sent = [mail["To"].addresses[0].addr_spec for mail in smtp.received]
    assert sorted(sent) == sorted(each["to"] for each in owed)
    link = data.handed_out["pocket"]["links"]["reset_password"]
    assert any(link in plain_text(mail) for mail in smtp.received)
    vita = data.handed_out["vita"]
    assert sorted(body for _signature, body in posted) == sorted(vita["unsent webhooks"].values())
    sent_at, digest = re.fullmatch(r"t=(\d+),v1=(\w+)", posted[0][0]).groups()
    signed = f"{sent_at}.{posted[0][1]}".encode()
    assert digest == hmac.digest(vita["secrets"]["webhook"].encode(), signed, "sha256").hex()


def test_links_in_mail_and_the_second_step_still_let_people_in(data):
    def sign_in(who, password=PASSWORD, **more):
        body = {"email": f"{who}@example.com", "password": password} | more
        return App(data).post("/api/auth/login", body).status_code

    with data.shop("pocket") as given:
        for topic, who in (("reset_password", "forgetful"), ("staff_invited", "invited")):
            act(data.visitor(), given["links"][topic], password="a new password")
            assert sign_in(who, "a new password") == 200
        data.visitor().sign_in("newcomer").get(given["links"]["confirm_email"])
        assert user("newcomer").email_confirmed_at
        data.time.shift(60)
        secrets = given["secrets"]
        codes = ("", pyotp.TOTP(secrets["authenticator"]).now(), secrets["recovery codes"][0])
        assert [sign_in("careful", code=code) for code in codes] == [401, 200, 200]


def test_the_forwarding_phone_still_settles_a_renewal(data):
    with data.shop("pocket") as given:
        message = {"from": "bKash", "text": bkash("CD45EF67G0")}
        App(data).post(f"/inbox/sms/{given['secrets']['phone']}", message)
        assert data.order("open renewal").status == "paid"


def test_an_open_cart_becomes_an_order_at_its_price(data):
    with data.shop("vita"):
        guest = data.visitor("guest with a cart")
        guest.get("/checkout")
        token = guest.place_order(provider="bank").path.removeprefix("/orders/")
        order = one(Order, Order.token == token)
        assert (order.total, order.coupon_code) == (2662, "FIXED5")


def test_a_payment_at_the_gateway_settles_and_a_saved_card_is_charged(data):
    def paid_terms():
        with data.shop("vita"):
            supply = data.order("card supply").subscription_id
            return len(every(Order, Order.subscription_id == supply, Order.status == "paid"))

    with StripeServer() as stripe:
        data.configure(**{stripe.setting: stripe.url})
        with data.shop("vita") as given:
            # Stripe remembers what it knew, and does not give an id twice.
            vars(stripe).update(given["stripe"], _numbers=count(1000))
            data.visitor().get(given["links"]["back from the gateway"])
            assert data.order("at the gateway").status == "paid"
        before = paid_terms()
        for _week in range(3):
            data.time.shift(timedelta(days=7))
            with data.app.app_context():
                sweep()
        assert paid_terms() == before + 1
    assert stripe.calls[0].headers["Authorization"] == f"Bearer {stripe.keys['secret_key']}"


def test_sealed_keys_open(data):
    with data.shop("pocket"):
        for server in (PaddleServer, BkashServer):
            keys = keys_of(current_shop().payment_method(server.provider))
            assert server.keys.items() <= keys.items()
