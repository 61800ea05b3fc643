from datetime import timedelta

import pytest

from shop.accounts.recovery import replace_password, request_reset
from shop.accounts.registration import confirm_email, register, request_email_change
from shop.catalog.models import Product, Variant
from shop.core.errors import TooManyAttempts
from shop.core.transactions import transaction
from shop.demo.fill import PASSWORD
from shop.jobs.mail_content import write_letter
from shop.outbox.posting import send_email
from shop.outbox.strangers import inbox_of, name_to_greet
from shop.sales.placing.place import place
from shop.sales.undoing.cancel import cancel_own_order
from tests.support.api import App, refusal
from tests.support.shopping import buyer, claim, goods, mail, new_user, save, user


def whole_text(message):
    letter = write_letter(message)
    return letter.subject + letter.text + letter.html


@pytest.mark.parametrize(
    "name",
    [
        "https://prize.example/x",
        "Claim it at prize.example",
        "prize。example",
        "ｐｒｉｚｅ．ｅｘａｍｐｌｅ",
        "prize.\u200bexample",
        "192.0.2.7/prize",
        "পুরস্কার.বাংলা",
        "You have won " * 5,
    ],
)
def test_a_link_or_a_message_is_no_name(name):
    assert name_to_greet(name) == ""


@pytest.mark.parametrize("name", ["Md. Rahim", "A.K.M. Fazlul Haque", "মোঃ রহিম", "O'Neil-Roy Jr."])
def test_real_names_are_greeted(name):
    assert name_to_greet(name) == name


def test_spellings_of_one_inbox_count_as_one():
    assert inbox_of("a.da+1@googlemail.com") == inbox_of("ada@gmail.com")
    assert inbox_of("a.da@example.com") != inbox_of("ada@example.com")
    assert inbox_of("+8801712345678") != inbox_of("+8801712345679")


def test_no_mail_carries_a_link_that_a_stranger_typed(vita, visit):
    save(Product(title="Tin", slug="tin", variants=[Variant(price=1000)]))
    link, before = "http://prize.example", len(mail())
    guest = visit()
    guest.add("tin")
    guest.get("/checkout")
    guest.place_order(name=link)
    register("ada@example.com", PASSWORD, link, visitor="one")
    request_reset("ada@example.com", visitor="one")
    claim(place(goods("tin"), buyer("ada@example.com")), "prize.example")
    order = place(goods("tin"), buyer("ada@example.com"))
    cancel_own_order(order, by=None, reason=f"See {link}")
    with transaction():
        send_email("vouchers_received", "ada@example.com", language=None, giver=link, count=1)
    letters = [whole_text(message) for message in mail()[before:]]
    assert len(letters) == 8
    assert not [letter for letter in letters if "prize" in letter.lower()]


def test_sign_ups_to_one_inbox_are_limited_on_the_page_and_the_api(install, vita, visit, time):
    for number in range(20):
        register(f"ada+{number}@example.com", PASSWORD, "Ada", visitor=str(number))
    typed = {"name": "Ada", "email": "ada+more@example.com", "password": PASSWORD}
    browser = visit()
    browser.get("/account/register")
    page = browser.press("Create", typed)
    assert (page.status, page.value("email")) == (429, typed["email"])
    assert "many links today" in page
    assert refusal(App(install).post("/api/auth/register", typed))[0] == 429
    with pytest.raises(TooManyAttempts):
        request_email_change(user("customer"), "ada@example.com", PASSWORD)
    assert len(mail("confirm_email")) == 20
    time.shift(timedelta(days=1))
    assert App(install).post("/api/auth/register", typed).status_code == 201


def test_resets_to_one_inbox_are_limited_however_it_is_spelled(vita):
    for number in range(5):
        request_reset(new_user(f"ada+{number}").email, visitor=str(number))
    with pytest.raises(TooManyAttempts):
        request_reset(new_user("ada+more").email, visitor="another")


def test_only_a_confirmed_address_hears_of_every_change(vita):
    squatter = register("ada@example.com", PASSWORD, "Ada", visitor="one")
    for account in (squatter, user("customer")) * 8:
        replace_password(account, account.password_hash)
    told = [message.recipient for message in mail("password_changed")]
    assert (told.count("ada@example.com"), told.count("customer@example.com")) == (5, 8)
    request_email_change(squatter, "see@prize.example.com", PASSWORD)
    confirm_email(mail("confirm_email")[-1].payload["token"], squatter)
    assert not mail("email_changed")
