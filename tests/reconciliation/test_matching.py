from datetime import timedelta

import pytest

from shop.audit.log import events_of_order
from shop.core.scope import every, one
from shop.payments.balance import balance_of
from shop.payments.models import Payment
from shop.payments.review_queue import claims_of, open_claim
from shop.sales.paying.claims import Transfer, place_with_claim, reject_claim
from shop.sales.placing.place import place
from shop.sales.settling.settle import AlreadyPaidWith
from shop.sales.upkeep.due_work import expire_due
from shop.shops.formats import format_day
from shop.transfers.arrivals import Source
from shop.transfers.matching_settings import change_rules
from shop.transfers.near_misses import is_near
from shop.transfers.senders import same_sender
from tests.support.racing import race
from tests.support.shopping import buyer, claim, goods, mail, new_user, plan, user
from tests.support.transfers import (
    PAYER,
    approve,
    bkash,
    credit,
    outcomes,
    paste,
    premium,
    seen,
    statement,
    today,
    total_of,
)

ID, OTHER_ID = "CD45EF67GH", "T2604031000777"
TWO_IDS = {"headings": "Date,Transaction ID,UTR,Amount"}


def test_money_after_the_claim_settles_it_and_the_log_names_the_evidence(pocket):
    order = premium(ID.lower(), sender=PAYER)
    assert outcomes(paste(bkash(ID))) == ["matched"]
    assert (order.status, claims_of(order.id)[0].status) == ("paid", "verified")
    (received,) = (e for e in events_of_order(order.id) if e.action == "payment.received")
    assert (
        received.details["evidence"]
        == f"Pasted message, bKash {ID}, {PAYER}, {format_day(today())}"
    )


def test_money_before_the_claim_settles_it_with_one_email(pocket):
    assert outcomes(paste(bkash(ID))) == ["no_claim"]
    submitted = len(mail("payment_submitted"))
    order = place_with_claim(plan("premium"), buyer(), Transfer("bkash", ID))
    assert (order.status, credit(ID).status) == ("paid", "matched")
    assert len(mail("payment_submitted")) == submitted


def test_the_order_reference_settles_it_without_a_claim(pocket):
    order = premium()
    paste(bkash(ID, ref=order.reference.lower()))
    assert order.status == "paid"


def test_one_shop_s_money_pays_nothing_in_another(install):
    with install.shop("vita"):
        statement(f"today,x,{ID},499")
    with install.shop("pocket"):
        assert premium(ID).status == "in_review"


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (bkash(ID, "498.99"), "underpaid"),
        (bkash(ID, "499.01"), "overpaid"),
        (bkash(ID, "10.00", ref="Tk 499.00"), "underpaid"),
        (bkash(ID, sender="01999000111"), "other_sender"),
        (bkash("CD45EF67GX", sender="01999000111"), "near_miss"),
        (bkash(ID + "9", sender="01999000111"), "near_miss"),
        (bkash("ZZ99YY88XX"), "near_miss"),
        (bkash("ZZ99YY88XX", sender="01999000111", ref=ID), "no_claim"),
    ],
)
@pytest.mark.parametrize("money_first", [True, False])
def test_anything_short_of_exact_waits_with_its_reason(pocket, message, reason, money_first):
    if money_first:
        paste(message)
    order = premium(ID, sender=PAYER)
    paste(message)
    assert (order.status, seen()[0].reason) == ("in_review", reason)


def test_a_contradicted_sender_is_not_cured_by_a_reference_or_by_claiming_again(pocket):
    order = premium(ID, sender="01999000111")
    paste(bkash(ID, ref=order.reference))
    reject_claim(open_claim(order), by=user("admin"), reason="Not your number")
    assert credit(ID).reason == "claim_rejected"
    claim(order, ID)
    assert (order.status, credit(ID).reason) == ("in_review", "other_sender")


def test_an_id_claimed_by_two_customers_never_settles_on_its_own(pocket):
    first, second = premium(ID), premium(ID)
    assert outcomes(paste(bkash(ID))) == ["contested"]
    reject_claim(open_claim(first), by=user("admin"), reason="Not yours")
    paste(bkash(ID))
    assert second.status == "in_review"
    approve(second)
    assert credit(ID).order == second


def test_an_id_and_a_reference_that_name_two_orders_settle_neither(pocket):
    who = new_user()
    premium(ID, who=who)
    assert outcomes(paste(bkash(ID, ref=premium(who=who).reference))) == ["several_orders"]


def test_money_for_an_expired_order_waits(pocket, time):
    order = premium()
    time.shift(timedelta(days=3))
    expire_due()
    assert outcomes(paste(bkash(ID, ref=order.reference))) == ["expired"]


def test_another_currency_waits(vita):
    order = place(goods("shaker-bottle"), buyer())
    row = f"today,{order.reference},{total_of(order)},USD"
    results = statement(row, headings="Date,Details,Amount,Currency", provider="bank")
    assert outcomes(results) == ["other_currency"]


def test_a_credit_that_the_statement_reverses_or_contradicts_waits(pocket):
    premium(ID), premium(OTHER_ID)
    rows = [f"today,x,{each}" for each in (f"{ID},499", f"{ID},-499")]
    rows += [f"today,x,{OTHER_ID},{amount}" for amount in (499, 20)]
    assert outcomes(statement(*rows)) == ["reversed", "ignored", "conflict", "conflict"]


def test_a_source_that_is_switched_off_waits_until_another_confirms_it(pocket):
    change_rules([Source.STATEMENT], "", by=user("admin"))
    order = premium(ID)
    assert outcomes(paste(bkash(ID))) == ["switched_off"]
    assert outcomes(statement(f"today,x,{ID},499")) == ["matched"]
    assert order.status == "paid"


def test_a_message_and_a_row_with_two_ids_pay_once(pocket):
    first = premium(ID)
    paste(bkash(ID))
    second = premium(OTHER_ID)
    assert outcomes(statement(f"today,{OTHER_ID},{ID},499", **TWO_IDS)) == ["duplicate"]
    with pytest.raises(AlreadyPaidWith, match=first.number):
        approve(second)
    assert len(seen()) == 1


def test_an_approval_under_one_id_keeps_the_other_from_paying(pocket):
    first = premium(OTHER_ID)
    approve(first)
    assert outcomes(statement(f"today,{OTHER_ID},{ID},499", **TWO_IDS)) == ["matched"]
    second = premium(ID)
    with pytest.raises(AlreadyPaidWith):
        approve(second)
    assert (len(balance_of(first).payments), second.status) == (1, "in_review")


def test_two_credits_shown_to_be_one_transfer_are_merged_and_a_double_payment_is_flagged(pocket):
    premium(ID), premium(OTHER_ID)
    statement(f"today,x,{ID},499", f"today,x,{OTHER_ID},499")
    statement(f"today,{OTHER_ID},{ID},499", **TWO_IDS)
    assert [each.reason for each in seen()] == ["paid_twice"]


def test_zero_padding_and_the_bank_s_statement_do_not_make_a_upi_payment_new(tiffin):
    first, second = (place(plan("monthly-pro"), buyer(new_user())) for _each in range(2))
    claim(first, "609311110001")
    paste(f"Rs.{total_of(first)} credited to A/c XX7788 (UPI 609311110001)")
    row = f"today,x,0000609311110001,{total_of(first)}"
    assert outcomes(statement(row, provider="bank")) == ["duplicate"]
    claim(second, "0000609311110001")
    with pytest.raises(AlreadyPaidWith):
        approve(second)


def test_a_row_with_no_id_and_a_message_like_it_do_not_both_settle(pocket):
    first, second = premium(), premium(ID)
    statement(f"today,{first.reference},,499")
    assert outcomes(paste(bkash(ID))) == ["maybe_repeat"]
    assert (first.status, second.status) == ("paid", "in_review")


def test_identical_rows_with_no_id_are_two_and_importing_again_adds_nothing(pocket):
    rows = ["today,cash,,20"] * 2
    assert outcomes(statement(*rows)) == ["no_claim"] * 2
    assert outcomes(statement(*rows, "2026-04-04,cash,,20")) == ["duplicate"] * 2 + ["no_claim"]
    assert len(seen()) == 3


def test_a_preview_changes_nothing_and_says_what_booking_does(pocket, monkeypatch):
    monkeypatch.setattr("shop.reconciliation.intake.BATCH", 2)
    order, named = premium(ID), premium()
    cells = [f"x,{ID},499", "x,AB12,n/a", f"x,{ID},499", *[f"{named.reference},,499"] * 2]
    rows = [f"today,{each}" for each in cells]
    expected = ["matched", "unreadable", "duplicate", "matched", "maybe_repeat"]
    assert outcomes(statement(*rows, dry_run=True)) == expected
    assert (order.status, seen()) == ("in_review", [])
    assert outcomes(statement(*rows)) == expected


def test_a_claim_and_its_money_at_the_same_moment_find_each_other(install, pocket, guard):
    order = premium()
    id_, kind = order.id, type(order)
    with guard:
        race(install, [lambda: claim(one(kind, kind.id == id_), ID), lambda: paste(bkash(ID))])
        assert len(every(Payment, Payment.order_id == id_)) == 1


def test_a_message_and_its_row_at_the_same_moment_pay_once(install, pocket, guard):
    order = premium(ID)
    with guard:
        race(install, [lambda: paste(bkash(ID)), lambda: statement(f"today,x,{ID},499")])
        assert (len(seen()), len(balance_of(order).payments)) == (1, 1)


@pytest.mark.parametrize(
    ("claimed", "seen", "verdict"),
    [
        ("+8801711000222", "01711000222", True),
        ("+8801711000222", "017110002227", True),
        ("+8801711000222", "01711000223", False),
        ("+8801711000222", "***227", None),
        ("+8801711000222", "***557", False),
        ("Asha@OkBank", "ravi@okbank", False),
        ("Asha", "A RAO", None),
        ("", "01711000222", None),
    ],
)
def test_senders_contradict_only_when_they_can_be_compared(claimed, seen, verdict):
    assert same_sender(claimed, seen) is verdict


def test_an_id_is_near_after_one_slip_and_not_after_two():
    assert all(is_near(typed, "C001EF67") for typed in ("COOIEF67", "C001EF6", "C001FE67"))
    assert not any(is_near(typed, "C001EF67") for typed in ("C001EF", "C001XY67"))
