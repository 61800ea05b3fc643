import ssl
from datetime import timedelta

import pytest
import trustme

from shop.core.scope import one
from shop.jobs.delivery import deliver, deliver_due
from shop.jobs.sweep import sweep
from shop.sales.paying.claims import reject_claim
from shop.sales.placing.place import place
from shop.sales.undoing import meal_plans
from shop.sales.undoing.cancel import cancel_order
from shop.subscriptions.models import Subscription
from tests.support.mail_server import MailServer, plain_text
from tests.support.shopping import (
    buy,
    buyer,
    change,
    change_shop,
    claim,
    goods,
    mail,
    plan,
    user,
    variant,
)


@pytest.fixture
def order(install, vita, smtp):
    install.configure(SMTP_URL=smtp.url)
    return place(goods("shaker-bottle"), buyer())


def test_mail_is_text_and_html_and_goes_once(order, smtp):
    for _again in range(2):
        deliver(mail()[0].uid)
    (email,) = smtp.received
    assert [part.get_content_type() for part in email.iter_parts()] == ["text/plain", "text/html"]
    assert f"Reference: {order.reference}" in plain_text(email)
    assert f"http://localhost/s/vita/orders/{order.token}" in plain_text(email)


def test_users_text_stays_text_in_headers_and_html(order, smtp):
    change_shop(name="Vita\r\nBcc: spy@example.com =?utf-8?q?=0A?=")
    change(order.lines[0], title="<b>bold</b>")
    deliver_due()
    (email,) = smtp.received
    assert "Bcc" not in email
    assert "&lt;b&gt;bold" in email.get_body(("html",)).get_content()
    assert "<b>bold</b>" in plain_text(email)


def test_a_busy_server_is_tried_again_later(order, smtp, time):
    smtp.reply = "451 Try later"
    deliver_due()
    assert (mail()[0].status, mail()[0].last_error) == ("pending", "451 Try later")
    smtp.reply = "250 OK"
    deliver_due()
    assert smtp.received == []
    time.shift(timedelta(seconds=5))
    deliver_due()
    assert (mail()[0].status, len(smtp.received)) == ("sent", 1)


def test_a_refusal_waits_for_staff_to_retry(order, smtp, visit):
    smtp.reply = "550 Sender not verified"
    deliver_due()
    staff = visit("admin")
    assert "Sender not verified" in staff.get(f"/admin/mail/{mail()[0].uid}")
    smtp.reply = "250 OK"
    staff.press("Send it again")
    deliver_due()
    assert len(smtp.received) == 1


@pytest.mark.parametrize(("scheme", "option"), [("smtp", "tls_context"), ("smtps", "ssl_context")])
def test_tls_certificates_are_verified(install, order, time, tmp_path, monkeypatch, scheme, option):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    with MailServer(**{option: context}) as server:
        install.configure(SMTP_URL=server.url.replace("smtp", scheme))
        deliver_due()
        assert "CERTIFICATE_VERIFY_FAILED" in mail()[0].last_error
        authority.cert_pem.write_to_path(tmp_path / "ca.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        time.shift(timedelta(minutes=1))
        deliver_due()
        assert len(server.received) == 1


def test_order_and_subscription_mail_all_reads_properly(order, smtp, time):
    reject_claim(claim(order), by=user("admin"), reason="No such id")
    cancel_order(order, "Asked to", by=None)
    buy(plan("gold"))
    buy(goods("vitamin-d3"))
    change(variant("vitamin-d3"), stock=0)
    for days, stock in ((24, 9), (2, 9), (12, 9)):
        time.shift(timedelta(days=days))
        sweep()
        change(variant("vitamin-d3"), stock=stock)
    deliver_due()
    assert {m.topic for m in mail() if m.status == "sent"} == {
        *("order_placed", "payment_submitted", "payment_rejected", "order_cancelled"),
        *("payment_approved", "subscription_expiring", "subscription_expired"),
        *("renewal_delayed", "renewal_due", "order_expired"),
    }
    assert "Reason: No such id" in plain_text(smtp.wait_for("Payment rejected"))
    assert not any("None" in plain_text(email) for email in smtp.received)


def test_meal_plan_mail_names_the_gift_and_the_refund(tiffin):
    family = one(Subscription, Subscription.id == buy(plan("family-pack")).subscription_id)
    meal_plans.give_vouchers(family, "admin@example.com", 12, by=user("customer"))
    meal_plans.cancel_meal_plan(family, "", by=user("customer"))
    deliver_due()
    assert mail("vouchers_received")[0].subject == "Demo Customer gave you 12 meal vouchers"
    assert "a refund of ₹4,399.20" in mail("subscription_cancelled")[0].body
