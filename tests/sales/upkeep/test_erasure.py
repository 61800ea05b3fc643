import json

from shop.carts.models import Cart, Contact
from shop.core.scope import every
from shop.outbox.models import Channel, Message
from shop.outbox.webhooks import Endpoint, Topic
from shop.sales.upkeep.personal_data import Person, erase_person
from tests.support.shopping import buy, goods, save, user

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
        buy(goods("vitamin-d3", term_days=30), email)
    erase_guest()
    bodies = [each.payload["body"] for each in every(Message, Message.channel == Channel.WEBHOOK)]
    sales = [event["data"] for event in map(json.loads, bodies) if event["type"] == "order.paid"]
    assert [(sale["customer"]["email"], bool(sale["address"])) for sale in sales] == [
        (None, False),
        (OTHER, True),
    ]
    assert GUEST not in "".join(bodies)
