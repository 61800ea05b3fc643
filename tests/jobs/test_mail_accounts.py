from datetime import timedelta

import pytest

from shop.attention.problems import Problem
from shop.core.scope import every
from shop.jobs.delivery import deliver_due
from shop.sales.placing.place import place
from tests.support.mail_server import MailServer, free_port, secured
from tests.support.shopping import buyer, goods, mail


@pytest.fixture
def service(install, vita, tmp_path, monkeypatch):
    options, authority = secured(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", authority)
    install.configure(SHOP_PRIVATE_ADDRESSES="on")
    with MailServer(**options) as server:
        yield server


def set_up(owner, server, **changes):
    owner.get("/admin/sending")
    typed = {"host": "localhost", "port": server.port, "user": "vita", "password": "the password"}
    return owner.press(
        "Save email", {f"mail-{name}": each for name, each in (typed | changes).items()}
    )


def two_orders():
    for _each in range(2):
        place(goods("shaker-bottle"), buyer())
    deliver_due()


def troubles():
    return [each.text for each in every(Problem)]


def test_a_shop_sends_through_its_own_service_and_never_shows_the_password(
    service, install, smtp, visit
):
    install.configure(SHOP_PRIVATE_ADDRESSES="on", SMTP_URL=smtp.url)
    owner = visit("admin")
    assert "the password" not in set_up(owner, service, sender="Orders@Vita.example").response.text
    assert "A test is on its way" in owner.press("Send me a test")
    set_up(owner, service, password="", sender="orders@vita.example")
    two_orders()
    assert [each["From"] for each in service.received] == ["Vita <orders@vita.example>"] * 3
    assert "Fill this in" in set_up(owner, service, password="", user="another")
    owner.press("Stop using it")
    two_orders()
    assert (len(service.received), len(smtp.received)) == (3, 2)


def test_a_wrong_password_holds_all_mail_until_it_is_mended(service, visit, time):
    owner = visit("admin")
    set_up(owner, service, password="wrong")
    two_orders()
    for _day in range(3):
        time.shift(timedelta(days=1))
        deliver_due()
    assert [(each.status, each.attempts) for each in mail()] == [("pending", 0)] * 2
    assert "refused the user name or password" in owner.get("/admin/today")
    set_up(owner, service)
    deliver_due()
    assert (len(service.received), troubles()) == (2, [])


def test_mail_over_the_days_quota_waits_and_goes_by_itself(install, vita, smtp, time):
    install.configure(SMTP_URL=smtp.url)
    smtp.reply = "550 5.4.5 Daily user sending limit exceeded."
    two_orders()
    assert "sending limit has been reached" in troubles()[0]
    smtp.reply = "250 OK"
    time.shift(timedelta(minutes=15))
    deliver_due()
    assert (len(smtp.received), troubles()) == (2, [])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"password": "wrong"}, "refused the user name or password"),
        ({"port": free_port}, "does not answer on port"),
        ({"security": "tls"}, "do not go together"),
        ({"host": "127.0.0.1"}, "cannot be trusted"),
    ],
)
def test_the_test_button_says_what_is_wrong_in_plain_words(service, visit, changes, words):
    owner = visit("admin")
    set_up(
        owner,
        service,
        **{name: each() if callable(each) else each for name, each in changes.items()},
    )
    assert words in owner.press("Send me a test")


def test_a_shops_own_server_passes_the_guard_on_private_addresses(service, install, visit):
    owner = visit("admin")
    set_up(owner, service)
    install.configure()
    two_orders()
    assert service.received == [] and "not allowed" in troubles()[0]
    assert "private address" in set_up(owner, service)


def test_a_gmail_address_through_another_service_is_warned_of(service, visit):
    assert "often refused" in set_up(visit("admin"), service, sender="vita@gmail.com")
