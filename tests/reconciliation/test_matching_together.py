"""A statement's plain matches are booked together. That must change nothing but the time."""

import pytest
from sqlalchemy import event

from shop.audit.log import events_of_order
from shop.core.db import db
from shop.core.read_ahead import reading_ahead, rows_where
from shop.core.transactions import transaction
from shop.operations.book_checks import differences
from shop.orders.invoices import invoices_of
from shop.payments.balance import balance_of
from shop.payments.models import Claim, ClaimStatus
from shop.payments.review_queue import claims_of
from shop.reconciliation.candidates import candidates_for
from shop.sales.placing.place import place
from tests.support.shopping import buyer, change, claim, goods, mail
from tests.support.transfers import (
    PAYER,
    bkash,
    credit,
    outcomes,
    paste,
    premium,
    statement,
    total_of,
)


@pytest.mark.parametrize("at_once", [1, 25])
def test_the_books_are_the_same_together_as_one_by_one(vita, monkeypatch, at_once):
    monkeypatch.setattr("shop.reconciliation.intake._MATCHED_AT_ONCE", at_once)
    orders = [place(goods("shaker-bottle"), buyer(f"guest{n}@example.com")) for n in range(6)]
    _first, _second, twice, short, by_reference, with_other_money = orders
    for number, order in enumerate(orders):
        if order is not by_reference:
            claim(order, f"TRANSFER{number}")
    total = total_of(twice)
    statement(f"today,Order {with_other_money.reference},EARLIER01,1.00", provider="bank")
    results = statement(
        *(f"today,Transfer,TRANSFER{number},{total}" for number in (0, 1, 1, 2, 5)),
        f"today,Order {twice.reference},AGAIN0001,{total}",
        "today,Transfer,TRANSFER3,1.00",
        f"today,Order {by_reference.reference},UNCLAIMED1,{total}",
        provider="bank",
    )
    assert outcomes(results) == [
        *("matched", "matched", "duplicate", "matched", "matched"),
        *("maybe_repeat", "underpaid", "matched"),
    ]
    orders.remove(short)
    for order in orders:
        (payment,) = balance_of(order).payments
        assert (order.status, payment.amount, len(invoices_of(order))) == ("paid", order.total, 1)
        assert credit(payment.transaction_id).payment is payment
        assert all(each.status is ClaimStatus.VERIFIED for each in claims_of(order.id))
        actions = [each.action for each in events_of_order(order.id)]
        assert actions[-2:] == ["payment.received", "order.paid"]
    assert credit("EARLIER01").reason == "order_closed"
    assert (len(mail("payment_approved")), list(differences())) == (5, [])


def test_what_was_read_ahead_follows_changes_before_and_after_a_flush(vita):
    order = claim(place(goods("shaker-bottle"), buyer())).order

    def waiting():
        return rows_where(Claim, order_id=order.id, status=ClaimStatus.SUBMITTED)

    with transaction(), reading_ahead([order.id], Claim):
        (first,) = waiting()
        first.status = ClaimStatus.REJECTED
        assert waiting() == []
        same = {"provider": "bank", "amount": first.amount, "order_id": order.id}
        db.session.add(second := Claim(transaction_id="AGAIN", key="AGAIN", **same))
        db.session.flush()
        assert waiting() == [second]


def test_money_that_nobody_claimed_offers_open_orders_of_its_amount(pocket):
    theirs, newer = change(premium(), phone=f"+88{PAYER}"), premium()
    assert outcomes(paste(bkash("NOCLAIM001"))) == ["no_claim"]
    offered = [each.order for each in candidates_for(credit("NOCLAIM001"))]
    assert (offered[:2], theirs.is_open) == ([theirs, newer], True)


def test_more_plain_matches_take_no_more_reading(vita):
    def reads(numbers):
        orders = [place(goods("shaker-bottle"), buyer(f"guest{n}@example.com")) for n in numbers]
        ids = [claim(order).transaction_id for order in orders]
        said = []

        def note(_connection, _cursor, text, *_rest):
            said.append(text)

        event.listen(db.engine, "before_cursor_execute", note)
        statement(
            *(f"today,Transfer,{each},{total_of(orders[0])}" for each in ids), provider="bank"
        )
        event.remove(db.engine, "before_cursor_execute", note)
        assert {order.status for order in orders} == {"paid"}
        return sum(text.startswith("SELECT") for text in said)

    # The first statement also raises doubts about the demo's payments.
    reads([0])
    assert reads(range(1, 3)) >= reads(range(3, 9))
