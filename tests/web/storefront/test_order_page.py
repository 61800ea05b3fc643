from dataclasses import replace
from datetime import timedelta

import pytest
import segno

from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import every, one
from shop.operations.book_checks import discrepancies
from shop.orders.models import Order
from shop.payments.balance import balance_of
from shop.payments.epc import epc_qr
from shop.payments.review_queue import open_claim
from shop.sales.fulfilling.sending import ship
from shop.sales.paying.claims import MOST_CORRECTIONS, approve_claim
from shop.sales.placing.place import place
from shop.sales.quoting.buyer import Buyer
from shop.sales.upkeep.due_work import make_renewals
from shop.shops.models import PaymentMethod
from shop.shops.selling_rules import Advance, CashTerms
from tests.support.shopping import buy, buyer, change_shop, claim, goods, user
from tests.support.transfers import bkash, paste, reject, statement, today


def tote(provider="bkash"):
    address = replace(buyer("x@example.com").address, region="Dhaka")
    guest = Buyer(name="Rina", phone="+8801811000333", address=address)
    return place(goods("canvas-tote", provider=provider), guest)


def opened(visit, order):
    guest = visit()
    guest.get(f"/orders/{order.token}?lang=en")
    return guest


def test_a_refused_code_is_in_view_and_the_order_goes_on_without_it(vita, visit):
    guest = visit()
    guest.add("shaker-bottle")
    guest.get("/checkout")
    assert "expired" in guest.place_order(coupon_code="EXPIRED").read("[data-alert]")
    assert guest.press("Continue without it").path.startswith("/orders/")
    assert every(Order)[-1].coupon_code == ""
    assert guest.get("/").read("main nav.chips").startswith("Your order #")


def test_an_order_is_found_by_its_phone_and_reference_and_guessing_is_limited(bazaar, visit):
    order, guest = tote(), visit()
    guest.get("/orders/find?lang=en")
    assert "found no order" in guest.press("Find", contact="01811000334", reference=order.reference)
    found = guest.press("Find", contact="০১৮১১ ০০০৩৩৩", reference=order.reference.lower())
    assert found.path == f"/orders/{order.token}"
    guest.get("/orders/find")
    answers = [
        guest.press("Find", contact="01811000333", reference="AAAAAA1") for _each in range(11)
    ]
    assert [each.status for each in answers[-2:]] == [422, 429]


def test_the_page_names_the_wallets_menu_and_a_waiting_claim_can_be_corrected(bazaar, visit):
    order = tote()
    paste(bkash("HK41LM52NP", "410.00"))
    guest = opened(visit, order)
    assert "choose “Send Money”" in guest.page
    assert "does not look like the usual" in guest.press("Send payment", transaction_id="HK41")
    mistyped = open_claim(order)
    assert "Your order is confirmed" in guest.press("Send payment", transaction_id="HK41LM52NP")
    with pytest.raises(Refusal, match="already been reviewed"):
        approve_claim(mistyped, by=user("admin"))
    assert list(discrepancies()) == []


def test_corrections_cannot_be_used_to_try_ids(bazaar, visit):
    order = tote()
    claim(order)
    guest = opened(visit, order)
    pages = [
        guest.press("Send payment", transaction_id=f"GUESS0000{n}")
        for n in range(MOST_CORRECTIONS + 1)
    ]
    assert "contact the shop" in pages[-1] and open_claim(order).transaction_id == "GUESS00002"


def test_after_a_rejection_the_correction_comes_first(bazaar, visit):
    order = tote()
    claim(order)
    reject(order)
    guest = opened(visit, order)
    assert [h.text for h in guest.page.soup.select("h2")][:2] == [
        "Correct these details",
        "Not paid yet? Pay by bKash",
    ]
    assert guest.get(f"/orders/{order.token}/claim").path == f"/orders/{order.token}"


@pytest.mark.parametrize("approved_first", [False, True])
def test_a_bank_transfer_needs_only_one_tap_and_pays_once(vita, visit, approved_first):
    order, other = (place(goods("shaker-bottle"), buyer(f"{who}@example.com")) for who in "ab")
    guest = opened(visit, order)
    assert guest.page.soup.select_one("img.qr") and "We are checking" in guest.press("I have paid")
    if approved_first:
        approve_claim(open_claim(order), by=user("admin"))
    statement(f"{today()},Order {order.reference},BANK000001,30.25", provider="bank")
    claim(other, "BANK000001")
    assert (order.status, balance_of(order).received, other.status) == ("paid", 3025, "in_review")


def test_the_qr_code_is_an_epc_transfer_and_only_for_a_sound_iban(monkeypatch):
    made, euros, make_qr = [], Money(3025, "EUR"), segno.make_qr
    monkeypatch.setattr(
        segno, "make_qr", lambda data, **how: made.append(data) or make_qr(data, **how)
    )
    assert epc_qr(
        PaymentMethod(account="NL79 DEMO 0000 0000 00", account_name=""), "Vita", euros, "GXF9T3Q"
    )
    assert made[0].decode().split("\n") == [
        "BCD",
        "002",
        "1",
        "SCT",
        "",
        "Vita",
        "NL79DEMO0000000000",
        "EUR30.25",
        "",
        "",
        "GXF9T3Q",
    ]
    assert epc_qr(PaymentMethod(account="NL79 DEMO 0000 0000 01"), "Vita", euros, "GXF9T3Q") is None


def test_an_advance_is_asked_for_and_the_fee_goes_if_all_is_paid_now(bazaar, visit):
    change_shop(cash_terms=CashTerms(fee=1000, advance=Advance.DELIVERY))
    guest = opened(visit, tote("cod"))
    assert "Exact amount ৳60.00" in guest.page and "Cash on delivery fee ৳10.00" in guest.page
    assert "Exact amount ৳410.00" in guest.press("Pay all of it now")
    assert "Paid this way, it comes to ৳420.00" in guest.follow("Cash on delivery")


def test_a_customer_corrects_their_address_until_it_is_sent(bazaar, visit):
    order = tote("cod")
    guest = opened(visit, order)
    guest.follow("Correct the address")
    assert "other terms" in guest.press("Save", region="Sylhet", street="House 9")
    assert "House 9" in guest.press("Save", region="Dhaka")
    ship(order, "", by=user("admin"))
    assert "can no longer be changed" in guest.get(f"/orders/{order.token}/address")


def test_a_renewals_link_says_which_delivery_it_is_and_leads_to_the_supply(vita, visit, time):
    bought = buy(goods("vitamin-d3", term_days=30))
    time.shift(timedelta(days=24))
    assert make_renewals() == 1
    renewal = one(Order, Order.subscription_id == bought.subscription_id, Order.id != bought.id)
    customer = visit("customer")
    assert "This order is for your delivery of" in customer.get(f"/orders/{renewal.token}")
    assert "Skip" in customer.follow("Manage your supply")
