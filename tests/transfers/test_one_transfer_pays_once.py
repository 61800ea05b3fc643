from datetime import timedelta

import pytest

from shop.attention.problems import open_problems
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.transactions import transaction
from shop.operations.book_checks import discrepancies
from shop.orders.flags import flag_order
from shop.payments.balance import balance_of
from shop.payments.review_queue import claims_of
from shop.reconciliation import staff_actions
from shop.sales.fulfilling.fulfilment import record_transfer, resolve_flag
from shop.sales.paying.claims import Transfer, submit_claim
from shop.sales.settling.refund_records import close_refund
from shop.sales.settling.settle import AlreadyPaidWith, Receipt, settle
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.staff_refunds import refund_order
from shop.transfers.models import MatchingRules
from tests.support.shopping import claim, new_user, save, user
from tests.support.transfers import (
    PAYER,
    approve,
    bkash,
    credit,
    outcomes,
    paste,
    premium,
    reject,
    seen,
    statement,
    today,
    undo_payment,
)

ID, TYPO, OTHER = "HK41LM52NP", "HK41LM52NX", "ZZ99YY88XX"
WITH_STATUS = {"headings": "Date,Transaction ID,Amount,Status"}


@pytest.fixture(autouse=True)
def _books_stay_clean(pocket, request):
    if "time" in request.fixturenames:
        # Set up first, so that the clock is still where the test left it.
        request.getfixturevalue("time")
    yield
    assert list(discrepancies()) == []


def approved(transaction_id, provider="bkash", **details):
    order = premium(who=details.pop("who", None))
    submit_claim(order, Transfer(provider, transaction_id, **details))
    approve(order)
    return order


def paid_online(transaction_id):
    order = premium()
    settle(order, Receipt("bkash_checkout", transaction_id, Money(49_900, "BDT")))
    return order


def problems_of(order):
    return [each.text for each in open_problems() if order.uid in each.path]


def days_ago(days):
    return today() - timedelta(days=days)


def test_an_approval_is_the_first_record_of_its_transfer_and_the_message_joins_it():
    order = approved(ID)
    assert not credit(ID).is_proven
    assert outcomes(paste(bkash(ID))) == ["matched"]
    assert outcomes(paste(bkash(ID))) == ["duplicate"]
    assert [(each.order, each.sender) for each in seen()] == [(order, PAYER)]


def test_an_id_approved_under_the_wrong_wallet_does_not_pay_again_under_the_right_one():
    first = approved(ID, "nagad")
    assert outcomes(paste(bkash(ID))) == ["matched"]
    second = premium(ID)
    assert (second.status, credit(ID).order, credit(ID).provider) == ("in_review", first, "bkash")
    with pytest.raises(AlreadyPaidWith):
        approve(second)


def test_approving_the_wrong_wallet_books_the_money_that_the_shop_has_seen():
    paste(bkash(ID))
    order = approved(ID, "nagad")
    assert [each.provider for each in balance_of(order).payments] == ["bkash"]
    assert premium(ID).status == "in_review"


def test_one_id_approved_in_two_wallets_is_flagged_once_it_is_seen_to_be_one_transfer():
    first, second = approved(ID, "nagad"), approved(ID)
    assert outcomes(paste(bkash(ID))) == ["paid_twice"]
    assert second.attention
    undo_payment(first)
    assert (second.attention, credit(ID).status, credit(ID).order) == ("", "matched", second)


def test_a_statement_uploaded_for_the_wrong_wallet_pays_nothing_again():
    premium(ID)
    paste(bkash(ID))
    again = premium()
    statement(f"today,{again.reference},{ID},499", provider="nagad")
    assert (again.status, len(seen())) == ("awaiting_payment", 1)


@pytest.mark.parametrize(
    ("typed", "sender"), [(TYPO, ""), (TYPO, PAYER), (OTHER, PAYER)], ids=["id", "both", "sender"]
)
@pytest.mark.parametrize("claim_first", [True, False])
def test_money_like_an_approved_payment_is_offered_as_its_evidence(typed, sender, claim_first):
    first = approved(typed, sender=sender)
    second = premium(ID) if claim_first else None
    assert outcomes(paste(bkash(ID))) == ["maybe_repeat"]
    second = second or premium(ID)
    assert (second.status, credit(ID).order) == ("in_review", first)

    staff_actions.confirm_repeat(credit(ID), first, by=user("admin"))
    assert balance_of(first).received == 49_900
    with pytest.raises(AlreadyPaidWith):
        approve(second)


def test_money_held_against_an_approval_settles_once_that_has_its_own_evidence():
    approved(OTHER, sender=PAYER)
    second = premium(ID, sender=PAYER)
    paste(bkash(ID))
    assert second.status == "in_review"
    paste(bkash(OTHER))
    assert second.status == "paid"


@pytest.mark.parametrize("dry_run", [True, False])
def test_a_statement_with_both_of_a_customer_s_transfers_holds_neither(dry_run):
    approved(OTHER, sender=PAYER)
    premium(ID, sender=PAYER)
    rows = [f"today,From {PAYER},{each},499" for each in (ID, OTHER)]
    assert outcomes(statement(*rows, dry_run=dry_run)) == ["matched", "matched"]


def test_a_regular_who_sends_the_same_each_week_needs_no_click(time):
    regular = new_user()
    approved("REF0000001", sender=PAYER, who=regular)
    for week in "234":
        time.shift(timedelta(days=7))
        order = premium(f"REF000000{week}", who=regular, sender=PAYER)
        paste(bkash(f"REF000000{week}"))
        assert order.status == "paid"


def test_a_claim_under_the_order_s_reference_is_confirmed_by_the_row_that_names_it():
    order = premium()
    claim(order, order.reference)
    approve(order)
    assert outcomes(statement(f"today,{order.reference},{ID},499")) == ["matched"]
    assert (credit(ID).order, order.attention) == (order, "")


@pytest.mark.parametrize("listed_first", [True, False])
def test_a_statement_row_confirms_a_gateway_payment_and_its_id_pays_nothing_more(listed_first):
    if listed_first:
        statement(f"today,x,{ID},499")
    online = paid_online(ID)
    if not listed_first:
        assert outcomes(statement(f"today,x,{ID},499")) == ["matched"]
    second = premium(ID)
    assert (second.status, [each.order for each in seen()]) == ("in_review", [online])


def test_staff_cannot_approve_the_id_of_a_gateway_payment():
    paid_online(ID)
    with pytest.raises(AlreadyPaidWith):
        approve(premium(ID))


@pytest.mark.parametrize("sender", ["01999000111", ""])
def test_a_rejection_stays_with_the_transfer_when_its_claimant_orders_again(sender):
    thief = new_user()
    order = premium(ID, who=thief, sender=sender)
    if sender:
        paste(bkash(ID))
    reject(order)
    cancel_order(order, "Never mind", by=thief)
    again = premium(ID, who=thief)
    paste(bkash(ID))
    assert again.status == "in_review"


def test_an_id_corrected_after_a_rejection_settles():
    order = premium(TYPO)
    paste(bkash(ID))
    reject(order)
    claim(order, ID)
    assert order.status == "paid"


@pytest.mark.parametrize(("days", "status"), [(7, "paid"), (8, "in_review"), (2600, "in_review")])
def test_money_that_came_long_before_its_order_waits(days, status):
    statement(f"{days_ago(days)},x,{ID},499")
    assert premium(ID).status == status


def test_the_owner_sets_how_long_money_stays_claimable():
    save(MatchingRules(switched_off=(), bank_senders=(), claimable_days=30))
    statement(f"{days_ago(30)},x,{ID},499")
    assert premium(ID).status == "paid"


def test_money_with_no_date_ages_from_when_it_was_first_seen(time):
    statement(f"{ID},499,", headings="Transaction ID,Credit,Debit")
    time.shift(timedelta(days=8))
    assert (premium(ID).status, credit(ID).reason) == ("in_review", "too_old")


REVERSALS = {
    "a debit": lambda: statement(f"today,x,{ID},-499"),
    "a marked row": lambda: statement(f"today,{ID},499,Reversed", **WITH_STATUS),
}


@pytest.mark.parametrize("reverse", REVERSALS.values(), ids=REVERSALS)
def test_a_later_reversal_flags_the_order_that_the_money_paid(reverse):
    order = premium(ID)
    paste(bkash(ID))
    assert outcomes(reverse()) == ["reversed"]
    assert order.attention == "A statement shows its payment going back out."
    assert problems_of(order) == [f"{order.label}: {order.attention}"]

    undo_payment(order)
    assert (order.attention, problems_of(order), credit(ID).status) == ("", [], "set_aside")


@pytest.mark.parametrize("reversal_first", [True, False])
def test_reversed_money_pays_nothing_in_whichever_order_it_is_read(reversal_first):
    steps = [lambda: statement(f"today,x,{ID},499"), REVERSALS["a debit"]]
    for step in reversed(steps) if reversal_first else steps:
        step()
    order = premium(ID)
    assert (order.status, credit(ID).reason) == ("in_review", "reversed")
    with pytest.raises(Refusal, match="going back out"):
        approve(order)


def test_a_fee_or_the_shop_s_own_refund_under_the_same_id_is_no_reversal():
    order = premium(ID)
    statement(f"today,x,{ID},499", f"today,Charge,{ID},-7.49")
    close_refund(refund_order(order, "Asked to", by=user("admin")), ID, by=user("admin"))
    REVERSALS["a debit"]()
    assert (order.attention, credit(ID).status) == ("", "matched")


def test_staff_are_told_when_a_statement_lacks_an_approved_payment_until_it_turns_up():
    order = approved(ID)
    statement(f"{days_ago(3)},x,{OTHER},20", f"{days_ago(1)},x,AB12CD34EF,30")
    statement(f"today,x,{OTHER},20", provider="nagad")
    assert order.attention == ""

    statement("today,x,GH12CD34EF,20")
    assert order.attention == "Its payment was approved, but the statement does not show it."
    statement(f"today,x,{ID},499")
    assert (order.attention, problems_of(order)) == ("", [])


def test_a_doubt_neither_hides_another_flag_nor_takes_it_along_when_it_ends():
    order = approved(ID)
    with transaction():
        flag_order(order, "Its refund failed.")
    statement(f"today,x,{OTHER},20")
    assert order.attention.startswith("Its refund failed.\nIts payment was approved, but")
    statement(f"today,x,{ID},499")
    assert problems_of(order) == [f"{order.label}: Its refund failed."]


def test_an_approval_is_flagged_at_once_if_the_statement_for_its_day_is_in_already(time):
    order = premium(ID)
    time.shift(timedelta(days=1))
    statement(f"{days_ago(1)},x,{OTHER},20", "today,x,GH12CD34EF,20")
    time.shift(timedelta(minutes=1))
    later = approved("LATER12345")
    approve(order)
    assert (bool(order.attention), later.attention) == (True, "")


def test_a_mistyped_approval_is_missed_only_if_the_money_like_it_was_for_something_else():
    order = approved(TYPO)
    statement(f"today,x,{ID},499")
    assert order.attention == ""
    staff_actions.confirm_match(credit(ID), premium(), by=user("admin"))
    assert credit(TYPO).reason == "never_arrived"


def test_nothing_is_refunded_while_a_payment_is_in_doubt_and_staff_can_uphold_it():
    order = approved(ID)
    statement(f"today,x,{OTHER},20")
    with pytest.raises(Refusal, match="in question"):
        cancel_order(order, "Gone", by=user("admin"))
    resolve_flag(order, by=user("admin"))
    statement(f"today,x,{OTHER},20")
    assert order.attention == ""
    REVERSALS["a debit"]()
    assert credit(ID).reason == "reversed"


def test_a_hand_entry_must_agree_with_what_the_shop_has_seen():
    paste(bkash(ID))
    with pytest.raises(Refusal, match="That transfer was for"):
        record_transfer(premium(), "bkash", 499_000, ID, by=user("admin"))


def test_4990_recorded_for_499_is_flagged_by_the_message_and_mended_by_an_undo():
    order = premium()
    record_transfer(order, "bkash", 499_000, ID, by=user("admin"))
    assert outcomes(paste(bkash(ID))) == ["booked_differently"]
    assert order.attention
    undo_payment(order)
    assert balance_of(order).refunds == []
    staff_actions.confirm_match(credit(ID), order, by=user("admin"))
    assert (order.status, balance_of(order).kept, order.attention) == ("paid", 49_900, "")


def test_undoing_a_wrong_link_frees_the_id_that_was_typed():
    order = approved(TYPO)
    paste(bkash(ID))
    staff_actions.confirm_repeat(credit(ID), order, by=user("admin"))
    undo_payment(order)
    assert claims_of(order.id)[0].turned_down
    assert outcomes(paste(bkash(TYPO))) == ["claim_rejected"]
