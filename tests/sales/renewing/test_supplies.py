from dataclasses import replace
from datetime import timedelta

import pytest

from shop.attention.problems import open_problems
from shop.catalog.models import Pack, Product, Variant
from shop.core import clock
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.sales.placing.place import place
from shop.sales.renewing import supplies
from shop.sales.upkeep.due_work import expire_due, make_renewals
from shop.subscriptions.models import Subscription
from tests.support.shopping import (
    buy,
    buyer,
    change,
    change_shop,
    claim,
    goods,
    mail,
    pay,
    save,
    variant,
)

DAY = timedelta(days=1)


@pytest.fixture
def supply(vita, time):
    order = buy(goods("vitamin-d3", "shaker-bottle", term_days=30), "guest@example.com")
    return one(Subscription, Subscription.id == order.subscription_id)


def renewal(supply, time):
    time.move_to(max(supply.notice_at, clock.now()))
    make_renewals()
    return supplies.open_renewal(supply)


def test_a_renewal_is_made_once_a_week_ahead_at_current_prices(supply, time):
    started = clock.now()
    change(variant("vitamin-d3"), price=10_000)
    time.shift(22 * DAY)
    assert make_renewals() == 0
    order = renewal(supply, time)
    assert (make_renewals(), len(mail("renewal_due"))) == (0, 1)
    assert ([line.title for line in order.items], order.total) == (["Vitamin D3"], 12_100)
    pay(order)
    assert supply.ends_at == started + 60 * DAY


def test_staff_hear_of_a_renewal_only_when_its_customer_cannot(supply, time):
    pay(renewal(supply, time))
    assert open_problems() == []
    change_shop(is_demo=False)
    change(supply, supply=replace(supply.supply, email=None, phone="+31612345678"))
    order = renewal(supply, time)
    (problem,) = open_problems()
    assert problem.text.startswith(f"{order.label} is a renewal") and "Call them" in problem.text
    pay(order)
    assert open_problems() == []
    renewal(supply, time)
    assert len(open_problems()) == 1
    supplies.cancel_supply(supply, by=None)
    assert open_problems() == []


def test_skipping_withdraws_the_renewal_and_a_double_tap_skips_one_delivery(supply, time, vita):
    order, due = renewal(supply, time), supply.ends_at
    day = vita.day_of(due).isoformat()
    taps = [supplies.skip_delivery(supply, delivery=day, by=None) for _tap in range(2)]
    assert taps == [True, False]
    assert (order.status, supply.ends_at) == ("cancelled", due + 30 * DAY)


def test_a_paused_supply_makes_no_orders_and_resumes_from_now(supply, time):
    supplies.pause_supply(supply, by=None)
    time.shift(70 * DAY)
    assert make_renewals() == 0
    supplies.resume_supply(supply, by=None)
    assert (supply.ends_at, make_renewals()) == (clock.now(), 1)


def test_a_new_term_and_address_remake_the_open_renewal(supply, time):
    renewal(supply, time)
    moved = replace(buyer().address, city="Elsewhere")
    supplies.change_supply(supply, term_days=90, address=moved, by=None)
    order = renewal(supply, time)
    assert (order.term_days, order.plan_discount, order.address.city) == (90, 4050, "Elsewhere")


def test_nothing_changes_under_a_payment_that_is_being_checked(supply, time):
    claim(renewal(supply, time))
    with pytest.raises(Refusal, match="being checked"):
        supplies.pause_supply(supply, by=None)


def test_cancelling_ends_the_renewals(supply, time):
    order = renewal(supply, time)
    supplies.cancel_supply(supply, by=None)
    time.shift(20 * DAY)
    assert (order.status, make_renewals()) == ("cancelled", 0)


def test_an_unpaid_renewal_pauses_the_supply(supply, time):
    time.move_to(renewal(supply, time).due_at)
    expire_due()
    assert supply.status == "paused"


def test_a_sold_out_renewal_waits_for_stock_and_says_so_once(supply, time):
    change(variant("vitamin-d3"), stock=0)
    assert [renewal(supply, time) for _day in range(3)] == [None] * 3
    assert len(mail("renewal_delayed")) == 1
    change(variant("vitamin-d3"), stock=5)
    assert renewal(supply, time).total == 10_889


def test_a_guest_manages_their_supply_by_its_link(supply, visit):
    guest = visit()
    guest.get(f"/supplies/{supply.token}")
    assert "Your changes apply" in guest.press("Save", term_days="60", city="Breda")
    assert (supply.supply.term_days, supply.supply.address.city) == (60, "Breda")
    for button, status in (("Skip", "active"), ("Pause", "paused"), ("Resume", "active")):
        assert (guest.press(button).status, supply.status) == (200, status)
    assert "has been cancelled" in guest.press("Cancel supply")


def test_a_supply_that_now_needs_an_address_waits_and_holds_up_no_other(vita, time):
    product = change(variant("vitamin-d3").product, needs_shipping=False)
    vitamins = goods("vitamin-d3", term_days=30)
    homeless = pay(place(vitamins, replace(buyer("first@example.com"), address=None)))
    change(product, needs_shipping=True)
    buy(vitamins, "second@example.com")
    time.shift(24 * DAY)
    make_renewals()
    waiting = one(Subscription, Subscription.id == homeless.subscription_id)
    assert waiting.problem == "Enter a delivery address."
    assert [each.recipient for each in mail("renewal_due")] == ["second@example.com"]


def test_a_renewal_that_breaks_is_reported_and_the_others_are_made(supply, time):
    buy(goods("vitamin-d3", term_days=30), "second@example.com")
    change(supply, supply=None)
    time.shift(24 * DAY)
    with pytest.raises(Refusal):
        make_renewals()
    assert [each.recipient for each in mail("renewal_due")] == ["second@example.com"]


def test_the_page_shows_the_next_date_and_price_and_changes_items_and_date(
    supply, visit, vita, time
):
    zinc = save(Product(title="Zinc", slug="zn", variants=[Variant(price=1000, pack=Pack.SACHETS)]))
    guest, own = visit(), f"quantity-{variant('vitamin-d3').id}"
    assert "Total €108.89" in guest.get(f"/supplies/{supply.token}").read("#price")
    day = vita.today + 10 * DAY
    page = guest.press("Save", {own: "2"}, add=zinc.variants[0].id, deliver_on=day)
    assert "Total €229.88" in page.read("#price")
    assert vita.day_of(supply.ends_at) == day
    guest.press("Save", {own: "0"})
    assert renewal(supply, time).total == 1210


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"quantity-1": "0"}, "Keep at least one item"),
        ({"quantity-1": "many"}, "Choose a quantity"),
        ({"quantity-1": "3", "deliver_on": "2001-01-01"}, "from today on"),
        ({"add": "2"}, "for sale"),
    ],
)
def test_a_mistake_on_a_supplys_page_changes_nothing(supply, visit, typed, said):
    before, guest = (supply.supply, supply.ends_at), visit()
    guest.get(f"/supplies/{supply.token}")
    page = guest.press("Save", typed, city="Breda")
    assert (said in page, page.value("city")) == (True, "Breda")
    assert (supply.supply, supply.ends_at) == before


def test_skips_are_undone_one_by_one_and_a_stale_form_undoes_none(supply, visit, time):
    due, guest = supply.ends_at, visit()
    stale = guest.get(f"/supplies/{supply.token}").form("Save")
    for _skip in range(2):
        guest.press("Skip")
    undo = guest.page.form("Undo")
    for form in (stale, undo, undo):
        guest.post(*form)
    assert supply.ends_at == due + 30 * DAY
    time.move_to(due + 2 * DAY)
    assert "You skipped" not in guest.get(f"/supplies/{supply.token}")
