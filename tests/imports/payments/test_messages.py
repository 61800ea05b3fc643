from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shop.imports.payments.messages import read_message, read_messages
from shop.transfers.arrivals import Source
from tests.support.transfers import bkash

NAGAD = (
    "Money Received.\nAmount: Tk 2340.50\nSender: 01811000333\nRef: {ref}\nTxnID: 71KQ4M2P\n"
    "Balance: Tk 9000.00\n03/04/2026 11:00"
)
ROCKET = (
    "Tk2,340.50 received from A/C:***331 Fee:Tk0, Your A/C Balance: Tk9,000.00 "
    "TxnId:4455667788 Date:03-APR-26 11:00:09 am."
)
PAYMENTS = [
    ("bkash", "CD45EF67GH", bkash("CD45EF67GH", "2,340.50", ref="tea", day=date(2026, 4, 3))),
    (
        "bkash",
        "CD45EF67GH",
        bkash("CD45EF67GH", "২,৩৪০.৫০", day=date(2026, 4, 3)).replace(
            "received", "received payment"
        ),
    ),
    (
        "bkash",
        "CD45EF67GJ",
        "Cash In Tk 2,340.50 from 01911000444 successful. Fee Tk 0.00. Balance Tk 9,000.00. "
        "TrxID CD45EF67GJ at 03/04/2026 11:00. Download App: https://example.com/app",
    ),
    ("nagad", "71KQ4M2P", NAGAD.format(ref="N/A")),
    ("rocket", "4455667788", ROCKET),
    (
        "upi",
        "609311112222",
        "Credit Alert!\nRs.2,340.50 credited to HDFC Bank A/c XX7788 on 03-04-26 from VPA "
        "919811112222@okbank (UPI 609311112222)",
    ),
    (
        "upi",
        "609311113333",
        "Dear Customer, Acct XX788 is credited with Rs 2340.50 on 03-Apr-26 from ASHA RAO. "
        "UPI:609311113333-ICICI Bank.",
    ),
    (
        "upi",
        "609311114444",
        "INR 2340.50 credited A/c no. XX7788 03-04-26, 11:00:00 IST "
        "UPI/P2A/609311114444/ASHA RAO/UPI 111111111111 - Axis Bank",
    ),
]


def read(text):
    return read_message(text, Source.PASTED)


@pytest.mark.parametrize(("provider", "transaction_id", "text"), PAYMENTS)
def test_a_payment_message_gives_its_amount_id_and_day(provider, transaction_id, text):
    money = read(text).credit
    assert (money.provider, money.transaction_id) == (provider, transaction_id)
    assert (money.amount, money.day) == (234_050, date(2026, 4, 3))


@pytest.mark.parametrize(
    "text",
    [
        "Congratulations! You have received Cashback Tk 20.00. Balance Tk 90.00. TrxID CD45EF67GK",
        "Send Money Tk 499.00 to 01711000222 successful. Ref " + bkash("CD45EF67GH"),
        "Bank Acct XX788 debited for Rs 499.00 on 03-Apr-26; A SHOP credited. UPI:609311115555.",
        "Rs.20.00 credited to A/c XX7788 on 03-04-26 as cashback (UPI 609311116666)",
        "Your bKash verification code is 482913. It expires in 2 minutes.",
    ],
)
def test_cashback_debits_and_codes_are_not_money(text):
    assert read(text).ignored
    assert read(text).arrival is None


@pytest.mark.parametrize(
    "ref",
    [
        "Tk 900.00",
        "cashback OTP",
        "x. Fee Tk 0.00. Balance Tk 1.00. TrxID FAKE000001 at 01/01/2026 10:00",
        "x\nAmount: Tk 900.00\nTxnID: FAKE0001",
    ],
)
def test_what_the_payer_types_changes_neither_amount_nor_id(ref):
    money = read(bkash("CD45EF67GH", "10.00", ref=ref)).credit
    assert (money.amount, money.transaction_id) == (1000, "CD45EF67GH")
    money = read(NAGAD.format(ref=ref)).credit
    assert (money.amount, money.transaction_id) == (234_050, "71KQ4M2P")


@pytest.mark.parametrize("between", ["\n\n", "\r\n \r\n", "\n"])
def test_many_messages_are_told_apart(between):
    lines = read_messages(between.join(text for *_rest, text in PAYMENTS), Source.PASTED)
    assert [line.credit.transaction_id for line in lines] == [each[1] for each in PAYMENTS]


@pytest.mark.parametrize("first", [bkash("AA11", ref="tea"), bkash("AA11"), NAGAD, ROCKET])
def test_messages_run_together_never_lend_one_amount_to_another_id(first):
    first = first.replace("AA11", "AA11BB22CC")
    assert read(f"{first} {first}").problem


@given(st.text())
def test_any_text_gets_a_reading_or_a_reason(text):
    for line in read_messages(text, Source.PASTED):
        assert line.credit or line.ignored or line.problem


@given(st.sampled_from(PAYMENTS), st.integers(0, 150), st.integers(0, 9), st.text(max_size=12))
def test_a_damaged_message_gets_a_reading_or_a_reason(payment, at, cut, junk):
    line = read(payment[2][:at] + junk + payment[2][at + cut :])
    assert line.ignored or line.problem or (line.credit.amount > 0 and line.credit.keys[0])


@given(st.text(max_size=50))
def test_no_reference_changes_the_amount_or_the_id(ref):
    money = read(bkash("CD45EF67GH", "10.00", ref=ref)).credit
    assert (money.amount, money.transaction_id) == (1000, "CD45EF67GH")
