from datetime import timedelta

import pytest

from shop.audit.log import Event
from shop.core.scope import every, one
from shop.jobs.mail_content import write_letter
from shop.orders.withdrawals import close_withdrawals, declare_withdrawal
from shop.payments.gateways.mandates import mandate_of
from shop.sales.fulfilling.sending import ship
from shop.sales.paying.online_payment import come_back, start_page
from shop.sales.renewing.saved_cards import open_renewal
from shop.sales.renewing.supplies import cancel_supply, skip_delivery
from shop.sales.upkeep.personal_data import Person, erase_person
from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription
from tests.support.gateways.loopback import TIMEOUT
from tests.support.gateways.paying import begin, last_attempt, last_order
from tests.support.shopping import buy, goods, mail, plan, user
from tests.support.sweeping import sweep


def subscribed(server, selection, *, keep_card=True):
    attempt = begin(selection, keep_card=keep_card)
    server.pay(attempt.reference)
    come_back(attempt, "")
    return one(Subscription, Subscription.id == attempt.order.subscription_id)


def sweep_after(time, **wait):
    time.shift(timedelta(**wait))
    sweep()


def charges(server):
    return [i["amount"] for i in server.intents.values() if i["status"] == "succeeded"][1:]


def mail_to_customer(topic):
    return [write_letter(m).text for m in mail(topic) if m.recipient == "customer@example.com"]


def vitamins():
    return goods("vitamin-d3", term_days=30, provider="stripe")


@pytest.fixture
def stripe(vita, connect, time):
    return connect("stripe")


def test_a_card_is_kept_only_when_the_customer_ticks_the_box(stripe, visit):
    for consent in ({}, {"keep_card": "on"}):
        guest = visit()
        guest.add("vitamin-d3")
        guest.get("/checkout")
        assert "Save my card" in guest.press("Update prices", provider="stripe")
        guest.place_order(**consent)
        guest.get(stripe.pay(last_attempt().reference))
        assert ("Visa •••• 4242" in guest.follow("Manage your supply")) == bool(consent)
    assert len(stripe.cards) == 1


def test_a_supply_is_announced_and_then_charged_on_its_day(stripe, time):
    supply = subscribed(stripe, vitamins())
    delivery = supply.ends_at
    sweep_after(time, days=24)
    (notice,) = mail_to_customer("card_will_be_charged")
    assert "€108.89 to Visa •••• 4242" in notice and charges(stripe) == []
    sweep_after(time, days=6)
    sweep()
    assert charges(stripe) == [10_889] and supply.ends_at == delivery + timedelta(days=30)
    assert mail_to_customer("renewal_due") == []


def test_a_declined_card_falls_back_to_the_pay_link(stripe, time):
    supply = subscribed(stripe, vitamins())
    stripe.saved_card_error = "card_declined"
    for days in (24, 6, 1):
        sweep_after(time, days=days)
    renewal = mandate_of(supply) and last_attempt().order
    (notice,) = mail_to_customer("card_not_charged")
    assert f"/orders/{renewal.token}" in notice and len(stripe.sent("/confirm")) == 1
    attempt = start_page(renewal, "stripe", keep_card=True)
    stripe.pay(attempt.reference)
    come_back(attempt, "")
    sweep()
    assert renewal.status == "paid" and list(stripe.cards) == [mandate_of(supply).reference]


@pytest.mark.parametrize("fault", [TIMEOUT, 429, 500])
def test_a_charge_whose_answer_is_lost_is_made_once(vita, connect, time, fault):
    server = connect("stripe", impatient=fault == TIMEOUT)
    subscribed(server, vitamins())
    sweep_after(time, days=24)
    server.fail("/confirm", fault)
    sweep_after(time, days=6)
    server.recover()
    sweep_after(time, minutes=10)
    assert charges(server) == [10_889] and last_order().status == "paid"
    assert mail("card_not_charged") == []


@pytest.mark.parametrize("how", ["skip", "cancel", "remove card", "pay by link"])
def test_the_customer_can_head_off_an_announced_charge(stripe, time, visit, how):
    supply = subscribed(stripe, vitamins())
    sweep_after(time, days=24)
    if how == "skip":
        skip_delivery(supply, delivery=str(current_shop().day_of(supply.ends_at)), by=None)
    elif how == "cancel":
        cancel_supply(supply, by=None)
    elif how == "remove card":
        customer = visit("customer")
        customer.get(f"/supplies/{supply.token}")
        assert "Your card is removed" in customer.press("Turn off automatic renewal")
        assert len(mail_to_customer("renewal_due")) == 1
    else:
        stripe.pay(start_page(last_order(), "stripe").reference)
    sweep_after(time, days=7)
    assert stripe.sent("/confirm") == []
    assert bool(stripe.cards) == (how in ("skip", "pay by link"))


@pytest.mark.parametrize("day", [1, 26])
@pytest.mark.parametrize("is_supply", [True, False])
def test_no_card_is_charged_while_a_withdrawal_waits_for_staff(stripe, time, day, is_supply):
    held = subscribed(stripe, vitamins() if is_supply else plan("gold", provider="stripe"))
    order = last_order()
    sweep_after(time, days=day)
    declare_withdrawal(order, "Ada", "customer@example.com", "")
    for days in (27 - day, 2.5, 0.6, 0.1):
        sweep_after(time, days=days)
    assert charges(stripe) == [] and open_renewal(held) is None
    assert mail("renewal_delayed") == mail("card_not_charged") == []
    if is_supply:
        assert "dealt with the withdrawal" in held.problem
        close_withdrawals(order, by=user("admin"))
        for _sweep in range(2):
            sweep_after(time, days=1)
        assert charges(stripe) == [10_889]


def test_a_withdrawal_from_part_of_an_order_leaves_its_supply_running(stripe, time):
    subscribed(stripe, vitamins())
    declare_withdrawal(last_order(), "Ada", "customer@example.com", "One pack")
    for days in (24, 6, 0):
        sweep_after(time, days=days)
    assert charges(stripe) == [10_889]


def test_opening_the_pay_link_and_leaving_does_not_stop_the_charge(stripe, time):
    subscribed(stripe, vitamins())
    sweep_after(time, days=24)
    abandoned = start_page(last_order(), "stripe")
    sweep_after(time, days=6)
    assert charges(stripe) == [10_889]
    assert stripe.sessions[abandoned.reference]["status"] == "expired"


def test_a_membership_is_charged_the_day_before_it_ends(pocket, connect, time):
    server = connect("stripe")
    membership = subscribed(server, plan("premium", provider="stripe"))
    end = membership.ends_at
    sweep_after(time, days=24)
    assert len(mail_to_customer("card_will_be_charged")) == 1 and charges(server) == []
    sweep_after(time, days=5)
    assert charges(server) == [49_900] and membership.ends_at == end + timedelta(days=30)
    assert mail_to_customer("subscription_expiring") == []


def test_a_member_who_renews_by_hand_is_not_charged_as_well(pocket, connect, time):
    server = connect("stripe")
    subscribed(server, plan("premium", provider="stripe"))
    sweep_after(time, days=24)
    announced = last_attempt().order
    buy(plan("premium", provider="nagad"))
    sweep_after(time, days=5)
    assert charges(server) == [] and announced.status == "cancelled"


def test_a_member_whose_card_fails_lapses_and_is_not_paused(pocket, connect, time):
    server = connect("stripe")
    membership = subscribed(server, plan("premium", provider="stripe"))
    server.saved_card_error = "card_declined"
    for days in (24, 5, 10):
        sweep_after(time, days=days)
    assert membership.status == "expired" and len(mail_to_customer("card_not_charged")) == 1
    sweep()
    assert server.cards == {}


def test_erasing_a_customer_forgets_their_card(stripe):
    card = mandate_of(subscribed(stripe, vitamins()))
    ship(last_order(), "", by=user("admin"))
    erase_person(Person(user("customer"), "customer@example.com"), by=user("admin"))
    sweep()
    assert stripe.cards == {} and "4242" not in card.label
    assert not any("•••• 4242" in str(event.details) for event in every(Event))


def test_a_card_issued_in_india_is_not_kept_and_its_renewal_gets_the_pay_link(stripe, time):
    stripe.card_country = "IN"
    supply = subscribed(stripe, vitamins())
    sweep_after(time, days=24)
    assert mandate_of(supply) is None and stripe.cards == {}
    assert mail_to_customer("renewal_due") and not mail_to_customer("card_will_be_charged")


def test_a_member_with_a_saved_card_does_not_lapse_while_the_keys_are_refused(
    pocket, connect, time
):
    stripe = connect("stripe")
    membership = subscribed(stripe, plan("premium", provider="stripe"))
    sweep_after(time, days=24)
    stripe.keys_work = False
    for _day in range(15):
        sweep_after(time, days=1)
    assert membership.is_running and not mail_to_customer("card_not_charged")
    stripe.keys_work = True
    sweep_after(time, hours=2)
    assert len(charges(stripe)) == 1 and membership.is_running and not membership.in_grace
