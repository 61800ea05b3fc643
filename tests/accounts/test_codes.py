import re
from dataclasses import replace
from datetime import timedelta

import pytest

from shop.accounts.codes import MOST_TRIES
from shop.accounts.models import User
from shop.accounts.roles import Role
from shop.attention.problems import Problem
from shop.core import outbound
from shop.core.errors import TooManyAttempts
from shop.core.scope import every, first, one
from shop.jobs.delivery import deliver_due
from shop.outbox.models import Channel, Message
from shop.sales.editing.changes import Details, Edit
from shop.sales.editing.edit import edit_order
from shop.sales.placing import limits
from shop.sales.placing.place import place
from shop.sales.quoting.buyer import Buyer
from shop.sales.undoing.cancel import cancel_order
from shop.sales.upkeep.personal_data import Person, erase_person, export_person
from shop.shops.current import current_shop, find_shop
from shop.shops.models import Shop
from tests.support.gateways.loopback import TIMEOUT
from tests.support.shopping import buy, buyer, change, change_shop, goods, new_user, plan, user
from tests.support.sms_servers import SECRET, SmsServer

PHONE, TYPED = "+8801811000333", "০১৮১১-০০০৩৩৩"
ROUTES = ("android", "twilio", "http")


@pytest.fixture
def sms(install, bazaar):
    install.configure(SHOP_PRIVATE_ADDRESSES="on")
    with SmsServer() as server:
        yield server


def ask(visitor, contact=TYPED):
    visitor.get("/account/code?lang=en")
    page = visitor.press("Send me a code", contact=contact)
    deliver_due()
    return page


def kept_code():
    return re.search(r"\b\d{6}\b", every(Message, Message.topic == "sign_in_code")[-1].body)[0]


def sign_in(visitor, contact=TYPED):
    ask(visitor, contact)
    return visitor.press("Continue", code=kept_code())


def texts():
    return every(Message, Message.channel == Channel.SMS)


def guests_order(**details):
    address = replace(buyer("x@example.com").address, region="Dhaka")
    return place(goods("canvas-tote"), Buyer(name="Rina", phone=PHONE, address=address, **details))


def with_saved_settings():
    current_shop().texting = find_shop(Shop.id == current_shop().id).texting


@pytest.mark.parametrize("route", ROUTES)
def test_a_code_goes_by_each_route_and_signs_in_once(sms, visit, route):
    assert "Saved." in sms.set_up(visit("admin"), route)
    customer = visit()
    ask(customer)
    ((to, words),) = sms.texts
    code = re.search(r"\d{6}", words)[0]
    assert to == PHONE and code not in str([(m.payload, m.subject, m.body) for m in texts()])
    late = customer.client.get_cookie("tillside-bazaar", path="/s/bazaar").value
    assert customer.press("Continue", code=code).path == "/account/details"
    customer.client.set_cookie("tillside-bazaar", late, path="/s/bazaar")
    customer.get("/account/code/entry")
    assert "no longer works" in customer.press("Continue", code=code)


@pytest.mark.parametrize("route", ROUTES)
def test_a_provider_that_is_slow_or_down_is_tried_again(sms, visit, route, time, monkeypatch):
    monkeypatch.setattr(outbound, "_TIMEOUT_SECONDS", 0.3)
    sms.set_up(visit("admin"), route)
    sms.fail("POST", 503)
    ask(visit())
    sms.recover()
    sms.fail("POST", TIMEOUT)
    time.shift(timedelta(seconds=6))
    deliver_due()
    assert (texts()[0].status, texts()[0].attempts) == ("pending", 2)
    sms.recover()
    monkeypatch.undo()
    time.shift(timedelta(seconds=20))
    deliver_due()
    # Only the phone's gateway knows a message that it has had before.
    assert (texts()[0].status, len(sms.texts)) == ("sent", 1 if route == "android" else 2)


@pytest.mark.parametrize("route", ROUTES)
def test_a_refused_key_fails_at_once_and_the_owner_is_told_without_the_key(sms, visit, route):
    owner = visit("admin")
    sms.set_up(owner, route, secret="a-wrong-key")
    page = owner.press("Send a test text", phone=TYPED)
    assert "The provider did not" in page and "a-wrong-key" not in page.response.text
    ask(visit())
    assert texts()[0].status == "failed" and sms.texts == []
    assert "Some text messages could not be sent" in owner.get("/admin/today")


def test_a_code_that_could_not_go_in_time_is_never_sent(sms, visit, time):
    sms.set_up(visit("admin"), "twilio")
    sms.fail("POST", 500)
    ask(visit())
    sms.recover()
    time.shift(timedelta(minutes=11))
    deliver_due()
    assert (sms.texts, texts()) == ([], [])


def test_the_cap_and_the_countries_keep_the_bill_down(sms, visit, time):
    sms.set_up(visit("admin"), "http", daily_cap="2", sending="query")
    assert "cannot send a code there" in ask(visit(), "+31612345678")
    for last in "123":
        ask(visit(), f"0181100033{last}")
    assert len(sms.texts) == 2 and any("used up" in each.text for each in every(Problem))
    time.shift(timedelta(days=1))
    ask(visit())
    assert len(sms.texts) == 3 and not any("used up" in each.text for each in every(Problem))


def test_the_owner_picks_the_notices_and_text_stays_text(sms, visit):
    sms.set_up(visit("admin"), "http", notice="placed", sending="json")
    change_shop(name='A "{secret}" & B')
    with_saved_settings()
    order = guests_order(language="bn")
    guests_order(email="rina@example.com")
    deliver_due()
    ((_to, words),) = sms.texts
    assert words.startswith('A "{secret}" & B: ') and SECRET not in words and "অর্ডার" in words
    assert order.reference in words and words.endswith(order.token)


def test_a_providers_address_must_be_public(bazaar, visit):
    with SmsServer() as server:
        assert "private address" in server.set_up(visit("admin"), "android")


def test_a_real_shop_with_no_provider_takes_orders_by_phone_and_sends_nothing(bazaar, visit):
    change_shop(is_demo=False)
    assert guests_order().is_open and texts() == []
    assert "cannot send a code there" in ask(visit())


def test_tries_and_time_run_out(bazaar, visit, time):
    guesser = visit()
    ask(guesser)
    right = kept_code()
    for _each in range(MOST_TRIES):
        assert "not the code" in guesser.press("Continue", code=f"{(int(right) + 1) % 10**6:06}")
    assert "no longer works" in guesser.press("Continue", code=right)
    ask(guesser)
    time.shift(timedelta(minutes=10))
    assert "no longer works" in guesser.press("Continue", code=kept_code())
    assert [ask(guesser).status for _each in range(4)] == [200, 200, 200, 429]


def test_the_answer_is_the_same_for_staff_customers_and_strangers(bazaar, visit):
    names = ("admin", "customer", "nobody")
    assert len({ask(visit(), f"{name}@example.com").text.replace(name, "") for name in names}) == 1


def test_a_code_never_opens_a_staff_account(bazaar, visit):
    assert "Staff sign in with their password" in sign_in(visit(), "admin@example.com")
    promoted = visit()
    sign_in(promoted, "customer@example.com")
    assert promoted.get("/account").path == "/account"
    change(user("customer"), role=Role.MANAGER)
    assert promoted.get("/admin/today").path == "/account/sign-in"


def test_only_a_proved_number_joins_guest_orders_to_an_account(bazaar, visit):
    own, a_gift_to_them = guests_order(), guests_order(email="giver@example.com")
    change(user("customer"), phone=PHONE)
    visit("customer")
    assert own.customer_id is None
    sign_in(visit())
    assert own.customer == one(User, User.own_phone == PHONE)
    assert (own.customer.name, own.customer.email, a_gift_to_them.customer) == ("Rina", None, None)


def test_an_account_with_a_password_can_prove_its_number(bazaar, visit):
    order, customer = guests_order(), visit("customer")
    customer.get("/account/phone?lang=en")
    assert "not your current" in customer.press("Send me", contact=TYPED, current_password="no")
    customer.press("Send me", current_password="demo-password")
    deliver_due()
    customer.press("Continue", code=kept_code())
    assert order.customer == user("customer") == first(User, User.own_phone == PHONE)


def test_whoever_registered_an_address_that_is_not_theirs_loses_it(bazaar, visit):
    new_user("victim")
    squatter = visit("victim")
    sign_in(visit(), "victim@example.com")
    assert (
        squatter.get("/account").path == "/account/sign-in" and user("victim").password_hash is None
    )


def test_vouchers_are_given_to_a_phone_number(tiffin, visit):
    buy(plan("family-pack"))
    sign_in(visit(), "98765 43210")
    giver = visit("customer")
    giver.get("/wallet")
    giver.follow("Give")
    assert "You gave 2" in giver.press("Give", email="+91 98765-43210", vouchers="2")
    assert [each.topic for each in texts()] == ["sign_in_code", "vouchers_received"]


def test_a_proved_number_does_not_lift_the_limit_on_texts_to_another(bazaar, visit, monkeypatch):
    sign_in(visit())
    monkeypatch.setattr(limits, "_PER_RECIPIENT", replace(limits._PER_RECIPIENT, allowed=1))
    address = replace(buyer("x@example.com").address, region="Dhaka")
    own = replace(Buyer.of(one(User, User.own_phone == PHONE)), address=address)
    for who in (own, own, replace(own, phone="+8801811000444")):
        place(goods("canvas-tote"), who)
    with pytest.raises(TooManyAttempts):
        place(goods("canvas-tote"), replace(own, phone="+8801811000444"))


def test_erasing_reaches_the_notices_that_went_to_a_mistyped_address(bazaar):
    order = guests_order(email="rnia@example.com")
    edit_order(order, Edit(replace(Details.of(order), email="rina@example.com")), by=user("admin"))
    cancel_order(order, "Asked", by=user("admin"))
    erase_person(Person.of_guest(order), by=user("admin"))
    assert every(Message, Message.recipient == "rnia@example.com") == []


def test_an_export_holds_the_number_that_opens_the_account(bazaar, visit):
    sign_in(visit())
    account = change(one(User, User.own_phone == PHONE), phone="+8801811000444")
    assert export_person(Person(account, None))["account"]["own_phone"] == PHONE
