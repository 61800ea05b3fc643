"""The first release's payments, once each has a record of its transfer."""

import pytest

from shop.attention.problems import open_problems
from shop.core.money import Money
from shop.core.scope import every
from shop.operations.book_checks import discrepancies
from shop.payments.models import Claim, Payment
from shop.transfers.booking import credit_of
from tests.support.transfers import bkash, outcomes, paste


def hand_approved():
    live = every(Payment, Payment.provider == "bkash", Payment.voided_at.is_(None))
    return [payment for payment in live if not credit_of(payment).is_proven]


def test_an_old_approval_is_confirmed_by_its_message_and_old_rejections_still_count(upgraded):
    with upgraded.shop("pocket"):
        payment = hand_approved()[-1]
        message = bkash(payment.transaction_id, str(Money(payment.amount, "BDT")))
        assert outcomes(paste(message)) == ["matched"]
        assert credit_of(payment).is_proven
        rejected = every(Claim, Claim.status == "rejected")
        assert rejected and all(claim.turned_down for claim in rejected)
        assert list(discrepancies()) == []


@pytest.fixture
def matched(released):
    (row, *_others) = released.sql(
        "SELECT payments.id, payments.key, payments.amount, credits.id FROM credits"
        " JOIN payments ON payments.id = payment_id"
        " WHERE status = 'matched' AND payments.provider = 'bkash' ORDER BY credits.id"
    )
    return row


def test_a_transfer_that_the_release_let_pay_twice_is_reported_and_not_mended(released, matched):
    payment_id, key, amount, _credit_id = matched
    released.sql(
        f"UPDATE payments SET provider = 'nagad', key = '{key}' WHERE id = (SELECT min(id)"
        f" FROM payments WHERE provider = 'bkash' AND amount = {amount} AND id <> {payment_id}"
        " AND voided_at IS NULL AND id NOT IN (SELECT coalesce(payment_id, 0) FROM credits))"
    )
    with released.upgrade().shop("pocket"):
        assert [line for line in discrepancies() if "has paid a second time" in line]
        assert len(every(Payment, Payment.key == key, Payment.voided_at.is_(None))) == 2


def test_a_reversal_that_waited_under_money_in_now_flags_its_order(released, matched):
    released.sql(
        "UPDATE credits SET status = 'waiting', reason = 'reversed', held = 'reversed'"
        f" WHERE id = {matched[3]}"
    )
    with released.upgrade().shop("pocket"):
        assert [each for each in open_problems() if "going back out" in each.text]
