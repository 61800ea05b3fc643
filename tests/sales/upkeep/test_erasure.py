import json

import pytest

from shop.accounts.recovery import change_password
from shop.accounts.registration import confirm_email, request_email_change
from shop.accounts.signed_links import CONFIRM_EMAIL
from shop.audit.log import Event
from shop.carts.models import Cart, Contact
from shop.core import clock
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.demo.fill import PASSWORD
from shop.outbox.models import Channel, Message
from shop.outbox.webhooks import Endpoint, Topic
from shop.sales.fulfilling.sending import ship
from shop.sales.placing.place import place
from shop.sales.upkeep.personal_data import Person, erase_person
from tests.support.shopping import buy, buyer, goods, mail, new_user, pay, save, user

GUEST, OTHER = "guest@example.com", "other@example.com"


def erase_guest():
    erase_person(Person(None, GUEST), by=user("admin"))


def test_erasing_a_guest_deletes_the_cart_that_their_app_filled_in(vita):
    for email in (GUEST, f"another.{GUEST}"):
        save(Cart(contact=Contact(email=email, name="Ada")))
    erase_guest()
    assert [cart.contact.email for cart in every(Cart)] == [f"another.{GUEST}"]


def test_webhooks_about_an_erased_person_stay_without_their_details(vita):
    save(Endpoint(url="https://example.com/hook", topics=tuple(Topic), sealed_secret=""))
    for email in (GUEST, OTHER):
        ship(buy(goods("vitamin-d3", term_days=30), email), "", by=user("admin"))
    erase_guest()
    bodies = [each.payload["body"] for each in every(Message, Message.channel == Channel.WEBHOOK)]
    sales = [event["data"] for event in map(json.loads, bodies) if event["type"] == "order.paid"]
    assert [(sale["customer"]["email"], bool(sale["address"])) for sale in sales] == [
        (None, False),
        (OTHER, True),
    ]
    assert GUEST not in "".join(bodies)


def change_email(account, email):
    return confirm_email(CONFIRM_EMAIL.token(account, email), account)


def test_a_buyer_whose_parcel_is_still_to_be_sent_is_not_erased(vita):
    order = buy(goods("shaker-bottle"), GUEST)
    with pytest.raises(Refusal, match="still to be sent"):
        erase_guest()
    ship(order, "", by=user("admin"))
    erase_guest()
    assert order.address is None


def test_an_accounts_earlier_address_and_name_go_with_it(vita):
    account = new_user("before", email_confirmed_at=clock.now())
    change_password(account, PASSWORD, "another password")
    request_email_change(account, "never.confirmed@example.com", "another password")
    change_email(account, "after@example.com")
    erase_person(Person(account, account.email), by=user("admin"))
    kept = [(each.recipient, each.payload) for each in every(Message)]
    kept += [(each.actor, each.subject, each.details) for each in every(Event)]
    assert "before" not in str(kept).lower()


def test_mail_about_an_order_follows_the_account(vita):
    order = place(goods("shaker-bottle"), buyer())
    change_email(user("customer"), "moved@example.com")
    ship(pay(order), "", by=user("admin"))
    assert [each.recipient for each in mail("order_shipped")] == ["moved@example.com"]
