"""Invented alerts, in the kinds of wording that banks and wallets use."""
# ruff: noqa: E501

import random
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shop.core.errors import Refusal
from shop.imports.payments.messages import Unclear, looks_like_messages, read_message, read_messages
from shop.transfers.arrivals import Source
from shop.transfers.references import references_in
from tests.support.transfers import bkash

UTR = "609355501234"
BALANCE = "71,936.58"
ALERTS = [
    f"Money Received - INR 2,340.50 in your Lotus Bank A/c xx7788 on 03-04-26 by A/c linked to VPA mira@okbank (UPI Ref No {UTR}).",
    f"Dear UPI user A/C X7788 credited by 2340.50 on date 03Apr26 trf from MIRA SEN Refno {UTR}. If not u? call 1800000000.",
    f"Cr INR 2,340.50 to A/c X7788 03-APR-2026\nUPI/CR/{UTR}/MIRA SEN/Y\nBal INR {BALANCE}\n-Lotus Bank",
    f"Your a/c XX7788 is credited for INR 2340.50 on 03-04-26 09:05 through UPI.Available Bal INR {BALANCE} (UPI Ref ID {UTR}).",
    f"Dear User: Your account is credited with INR 2340.50 on 2026-04-03 09:05:00 AM by UPI Ref No {UTR}; AvlBal: Rs{BALANCE}",
    f"A/c *7788 Credited for Rs:2340.50 on 03-04-2026 09:05:00 by Mob Bk ref no {UTR} Avl Bal Rs:{BALANCE}.Never Share OTP/PIN",
    f"Rs.2340.50 Credited to A/c ...7788 thru UPI/{UTR} by mira_ok. Total Bal:Rs.{BALANCE}CR. Avlbl Amt:Rs.{BALANCE}(03-04-2026 09:05:00)",
    f"Your a/c no. XX7788 is credited for Rs.2340.50 on 03-04-26 and debited from a/c no. XX1200 (UPI Ref no {UTR})",
    f"Received!\nINR 2,340.50 in Lotus Bank A/c xx7788\nOn 03-04-26\nFor IMPS -MIRA SEN- {UTR}\nAvl bal INR {BALANCE}",
    f"Avl bal Rs {BALANCE}. ₹2,340.50 credited to A/c XX7788 on April 3, 2026. RRN:{UTR}",
    f"Rs 2340.50 credited to A/c XX7788 on 03/04/2026. UPI:{UTR}. Funds at hand Rs {BALANCE}",
]  # fmt: skip
OTHERS = [
    ("bank", "LOTSN26093000417", f"INR 2,340.50 deposited in A/c XX7788 on 03-APR-26 for NEFT Cr-LOTS0000123-MIRA SEN-LOTSN26093000417.Avl bal INR {BALANCE}. Cheques are subject to clearing"),
    ("nagad", "71KQ4M2P", f"Win Tk 5,000 cashback! example.com/eid\nMoney Received.\nAmt: Tk 2340.50\nSender: 01811000333\nTxnID: 71KQ4M2P\nBal: Tk {BALANCE}\n03/04/2026 11:00"),
    ("bkash", "CD45EF67GH", f"You have received deposit from iBanking of Tk 2,340.50 from Padma Bank. Fee Tk 0.00. Balance Tk {BALANCE}. TrxID CD45EF67GH at 03/04/2026 11:00"),
    ("rocket", "4455667788", f"Tk2,340.50 received from Other Bank A/C:***331 Fee:Tk.00 NetBal:Tk{BALANCE} TxnId:4455667788 Date:03-APR-26 11:00:09 am."),
    ("rocket", "4455667788", f"Cash-In from A/C: ***331 Tk2,340.50 Fee: Tk.00, Your A/C Balance: Tk{BALANCE}.TxnId:4455667788 Date:03-APR-26 11:00:09 am."),
]  # fmt: skip
TEXTS = ALERTS + [text for *_rest, text in OTHERS]
# Where a payer's name, address or note stands in an alert.
PAYER_WRITES = [
    f"Rs.10.00 credited to A/c XX7788 on 03-04-26 from {{}} (UPI Ref No {UTR})",
    f"INR 10.00 credited A/c no. XX7788 03-04-26 UPI/P2A/{UTR}/{{}} - Lotus Bank",
    f"INR 10.00 deposited in A/c XX7788 on 03-APR-26 for IMPS -{{}}- {UTR}",
    f"A/c XX7788 credited from {{}} with Rs 10.00 on 03-04-26. UPI Ref {UTR}",
    f"Rs.10.00 credited to A/c XX7788 thru UPI/{UTR} by {{}}",
    f"Rs.10.00 credited to A/c XX7788. Remarks: {{}}. UPI Ref {UTR}",
]
PIECES = [
    "Rs 9,999.00", "Tk 9999", "credited", "received", "debited", "UPI 111111111111", "Bal", "Fee",
    "Ref No 222222222222", "333333333333", "TrxID FAKE000001", "UPI/P2A/555555555555/",
    "upi.444444444444@ok", "to your a/c",
    "from", "Ref", "MIRA", ".", "/", "-", "(", "\n", "10:15", "03/04/2026", "A/c", "refund", "৫০০",
]  # fmt: skip
typed = st.lists(st.sampled_from(PIECES), min_size=1, max_size=5).map(" ".join)


def read(text):
    return read_message(text, Source.PASTED)


@pytest.mark.parametrize("text", ALERTS)
def test_a_bank_s_alert_is_read_whatever_the_order_of_its_parts(text):
    money = read(text).credit
    assert (money.rail, money.transaction_id, money.currency) == ("bank", UTR, "INR")
    assert (money.amount, money.day) == (234_050, date(2026, 4, 3))
    assert "936" not in money.note + money.sender


@pytest.mark.parametrize(("provider", "transaction_id", "text"), OTHERS)
def test_adverts_deposits_and_bank_transfers_are_read(provider, transaction_id, text):
    money = read(text).credit
    assert (money.provider, money.transaction_id) == (provider, transaction_id)
    assert (money.amount, money.day) == (234_050, date(2026, 4, 3))
    assert "936" not in money.note


@pytest.mark.parametrize("reference", ["K7M2PQ4", "TK4M2PQ", "7RS3M2P"])
def test_the_payer_s_note_keeps_an_order_reference(reference):
    for text in (
        bkash("CD45EF67GH", ref=reference),
        bkash("CD45EF67GH").replace(" at ", f" and Ref {reference} at "),
        PAYER_WRITES[1].format(f"MIRA/{reference}"),
    ):
        assert references_in(read(text).credit.note) == {reference}


@pytest.mark.parametrize("label", ["UTR ", "Ref No. ", "UTR:"])
@pytest.mark.parametrize("utr", ["IDIBH26093000417", "NOSCN26093000417", "ISBKN26093000417"])
def test_an_id_keeps_first_letters_that_spell_a_word_of_its_label(label, utr):
    text = f"INR 10.00 credited to A/c XX7788 on 03/04/2026 through NEFT with {label}{utr}"
    assert read(text).credit.transaction_id == utr


def test_a_wallet_is_not_guessed_from_the_length_of_an_id_under_another_s_opening():
    line = read("You have received Tk 640.00 from 01811000333. Txn ID: 71KQ4M2P. Fee Tk 0.00.")
    assert (line.credit, line.guess.provider, line.guess.transaction_id) == (None, "", "71KQ4M2P")


def test_a_date_that_may_have_its_month_first_is_not_guessed():
    text = f"Your a/c XX7788 has been credited with Rs.10.00 on 4/3/26 4:34 PM (UPI Ref no {UTR})"
    assert read(text).credit.day is None


@pytest.mark.parametrize(
    "text",
    [
        f"Rs.500.00 debited A/cXX7788 and credited to MIRA SEN via UPI Ref No {UTR}",
        f"Your beneficiary MIRA SEN has received Rs. 500.00 via IMPS Ref {UTR}",
        f"Payment of Rs 500.00 received towards your Credit Card XX7788. Ref {UTR}",
        f"Rs 500.00 will be credited to your A/c XX7788 tomorrow. UPI Ref {UTR}",
        f"Rs 500.00 could not be credited to A/c XX7788. UPI Ref {UTR}",
        f"Your A/c XX7788 has a balance of Rs {BALANCE}",
        "Received Recharge request of Tk 20.00 for 01711000222. TrxID CD45EF67GH at 03/04/2026",
        "482913 is your OTP for a txn of Rs 500.00 on A/c XX7788.",
        "Get a loan of up to Rs 5,00,000 today.",
    ],
)
def test_what_is_plainly_no_money_in_troubles_nobody(text):
    assert read(text).ignored


@pytest.mark.parametrize(
    ("text", "transaction_id"),
    [
        (f"MIRA SEN has sent you Rs 500.00. UPI Ref {UTR}", UTR),
        (f"Rs 500.00 credited to A/c XX7788 from REWARD STORES (UPI {UTR})", UTR),
        (f"Rs 500.00 credited to A/c XX7788 (UPI {UTR}) as a reversal", UTR),
        (f"Rs 500.00 received in A/c XX7788 via RuPay credit card. UPI Ref {UTR}", UTR),
        (f"Rs 500.00 credited to MIRA SEN by IMPS Ref {UTR}", UTR),
        (f"Rs 500 credited UPI {UTR} has requested money from you", UTR),
        (f"Rs 500.00 credited to A/c XX7788 from UPI 111111111111 (UPI {UTR})", UTR),
        ("Rs 500.00 credited to A/c XX7788 by UPI Ref 6093555", ""),
        (f"Rs 500.00 deposited in cash to A/c XX7788. Funds at hand {BALANCE}", ""),
        ("Your prepaid a/c is credited by Rs.500. Ref No.PGSM260403000001", "PGSM260403000001"),
        ("Tk. 500.00 has been received from 01711000222. TrxID UP45EF67GH.", "UP45EF67GH"),
        (f"আপনি ৫০০ টাকা পেয়েছেন। TrxID CD45EF67GH ব্যালেন্স ৳{BALANCE}", "CD45EF67GH"),
        (bkash("CD45EF67GH", "500", ref="x TrxID FAKE000001").split("Balance")[0], "FAKE000001"),
        (bkash("CD45EF67GH", "500") + " x" * 900, "CD45EF67GH"),
    ],
)
def test_what_may_be_money_in_is_left_to_staff_with_suggestions(text, transaction_id):
    line = read(text)
    assert line.problem
    assert (line.guess.amount, line.guess.transaction_id) == (50_000, transaction_id)
    assert "936" not in repr(line)


@pytest.mark.parametrize(
    "amount", ["1,25.00", "1.250,00", "12.345", "-500", "0.00", "5 lakh", "9" * 30]
)
def test_a_figure_that_is_no_amount_is_never_rounded_into_one(amount):
    line = read(f"Rs {amount} credited to A/c XX7788. UPI Ref {UTR}")
    assert (line.credit, line.guess.amount) == (None, None)


@pytest.mark.parametrize("code", ["482913", "K7M2PQ4", "WXYZQR"])
def test_nothing_of_a_one_time_code_is_kept(code):
    line = read(f"Rs 500.00 credited from {code} to your A/c. Your code is {code}. Ref {code}")
    assert line.guess.amount == 50_000
    assert code not in repr(line)


@given(st.sampled_from(PAYER_WRITES), typed)
def test_a_payer_s_words_supply_neither_amount_nor_id_and_hide_no_payment(alert, words):
    line = read(alert.format(words))
    assert isinstance(line, Unclear) or (line.credit.amount, line.credit.keys) == (1000, (UTR,))


@given(typed)
def test_a_wallet_s_payer_can_do_no_more(words):
    line = read(bkash("CD45EF67GH", "10.00", ref=words, day=date(2026, 4, 3)))
    if not isinstance(line, Unclear):
        money = line.credit
        assert (money.provider, money.amount, money.keys) == ("bkash", 1000, ("CD45EF67GH",))
        assert money.day == date(2026, 4, 3)


def test_alerts_run_together_are_not_read_as_one():
    for first in ALERTS:
        assert read(f"{first} {ALERTS[0].replace(UTR, '609355509999')}").problem


def test_a_payment_on_the_line_after_a_debit_with_no_id_is_not_lost():
    lines = read_messages(f"Rs 20.00 debited from A/c XX7788\n{ALERTS[0]}", Source.PASTED)
    assert [(line.is_debit, bool(line.credit)) for line in lines] == [(True, False), (False, True)]


def test_a_file_of_any_alert_holds_messages_and_a_statement_that_quotes_one_does_not():
    for text in TEXTS:
        assert looks_like_messages(text)
        assert not looks_like_messages(f"Day,Text,Sum\n03/04/2026,{' '.join(text.split())},5\n")


@pytest.mark.parametrize(("each", "times"), [("a\n\n", 6_500_000), ("Rs 1\n\n", 200_001)])
def test_too_many_messages_are_refused_before_any_is_read(each, times, monkeypatch):
    monkeypatch.delattr("shop.imports.payments.messages.splitting.read_message")
    with pytest.raises(Refusal, match="200,000"):
        read_messages(each * times, Source.PASTED)


def damaged(chance):
    text = chance.choice(TEXTS)
    for _change in range(chance.randint(1, 4)):
        at, other = chance.randrange(len(text) + 1), chance.choice(TEXTS)
        new = chance.choice(
            [chance.choice(PIECES), chr(chance.randrange(0x11000)), other[chance.randrange(99) :]]
        )
        text = text[:at] + new * chance.choice([0, 1, 1, 60]) + text[at + chance.randrange(9) :]
    return text


def test_every_damaged_message_gets_a_reading_or_a_reason(request):
    chance = random.Random(14)
    for _round in range(20_000 if request.config.getoption("--exhaustive") else 1000):
        for line in read_messages(damaged(chance), Source.PASTED):
            assert line.ignored or line.problem or (line.credit.amount > 0 and line.credit.keys[0])
