"""Forwarded messages that need a person: unclear ones, unknown senders and quiet phones."""

from datetime import timedelta

import pytest
from sqlalchemy import select

from shop.attention.problems import open_problems
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every, one
from shop.core.transactions import transaction
from shop.jobs.sweep import sweep
from shop.reconciliation.forwarding import add_forwarder, revoke_forwarder
from shop.reconciliation.models import Forwarder
from shop.reconciliation.quiet_phones import watch_phones
from shop.reconciliation.unclear_messages import confirm_message, forget_closed_messages
from shop.reconciliation.unclear_models import UnclearMessage
from shop.reconciliation.untrusted import sender_to_trust
from shop.sales.placing.place import place
from shop.transfers.matching_settings import change_rules, matching_rules
from shop.transfers.models import Credit
from tests.support.shopping import buyer, claim, new_user, plan, user
from tests.support.transfers import bkash, credit, paste, premium, total_of

ID = "CD45EF67GH"
UTR = "609355501234"
NEW_WORDING = f"01711000222 has paid you Tk 499.00. Now you hold Tk 71,936.58. TrxID {ID}"
WAITING = "/admin/money/messages/unclear"


def phone_of(slug, visit):
    address = f"/s/{slug}/inbox/sms/{add_forwarder('Till phone', by=user('admin'))}"
    return lambda **sent: visit().client.post(address, **sent)


@pytest.fixture
def post(pocket, visit):
    return phone_of("pocket", visit)


@pytest.fixture
def forward(post):
    return lambda text, sender="bKash": post(json={"from": sender, "text": text}).json["outcome"]


def problems(start):
    return [each for each in open_problems() if each.key.startswith(start)]


def trust(owner, waiting):
    return owner.post(f"/admin/matching/senders/{waiting.uid}", {"csrf_token": owner.token()})


def test_staff_confirm_an_unclear_message_and_it_pays_its_order(forward, visit):
    order = premium(ID)
    assert [forward(NEW_WORDING), forward(NEW_WORDING)] == ["unreadable"] * 2
    assert (order.status, len(every(UnclearMessage))) == ("in_review", 1)
    assert "936" not in str(db.session.execute(select(UnclearMessage.__table__)).all())
    staff = visit("admin")
    staff.get(problems("unclear")[0].path)
    page = staff.follow("Check")
    assert (page.value("amount"), page.value("transaction_id")) == ("499.00", ID)
    assert f"It pays order #{order.number}" in staff.press("Confirm the payment")
    assert (order.status, credit(ID).pasted, problems("unclear")) == ("paid", True, [])
    with pytest.raises(Refusal, match="already"):
        confirm_message(one(UnclearMessage), "bkash", 100, "ZZ99YY88XX", by=user("admin"))


def test_staff_correct_a_pasted_message_and_lose_nothing_to_a_slip(pocket, visit):
    staff = visit("admin")
    staff.get("/admin/money/messages")
    staff.press("Match them", messages="New: Tk 499 received")
    staff.follow("Check the messages that could not be read (1)")
    staff.follow("Check")
    for slip in ({"amount": "0"}, {"amount": "4.999"}, {"transaction_id": "--"}, {"provider": ""}):
        fields = {"provider": "nagad", "amount": "450", "transaction_id": "71KQ4M2P"}
        assert staff.press("Confirm the payment", fields | slip).status == 422
    assert "under Money in" in staff.press("Confirm the payment", fields)
    assert (credit("71KQ4M2P").provider, credit("71KQ4M2P").amount) == ("nagad", 45_000)


def test_confirming_what_the_shop_has_seen_since_adds_nothing(forward, visit):
    forward(NEW_WORDING)
    paste(bkash(ID))
    staff = visit("admin")
    assert "already has a payment" in staff.get(f"{WAITING}/{one(UnclearMessage).uid}")
    assert "nothing was added" in staff.press("Confirm the payment")
    assert len(every(Credit, Credit.pasted)) == 1


def test_a_dismissed_message_does_not_come_back_and_is_forgotten_later(forward, visit, time):
    forward(NEW_WORDING)
    staff = visit("admin")
    staff.get(f"{WAITING}/{one(UnclearMessage).uid}")
    staff.press("Dismiss the message")
    forward(NEW_WORDING)
    assert "No message needs checking" in staff.get(WAITING)
    assert (every(Credit, Credit.transaction_id == ID), problems("unclear")) == ([], [])
    forward("New: Tk 499 received")
    time.shift(timedelta(days=31))
    forget_closed_messages()
    assert [each.closed_at for each in every(UnclearMessage)] == [None]


def test_two_payments_with_no_id_are_two_and_a_friend_s_chat_is_not_kept(forward):
    for balance in ("500.00", "999.00"):
        forward(f"You have received Tk 499.00. Balance Tk {balance}")
    forward("I received Tk 500 from mum", "+8801711000222")
    assert [each.sent_by for each in every(UnclearMessage)] == ["bKash"] * 2


def test_one_tap_trusts_a_bank_and_its_waiting_messages_pay_their_orders(tiffin, visit):
    post, owner = phone_of("tiffin", visit), visit("admin")
    claimed, named = (place(plan("family-pack"), buyer(new_user())) for _each in range(2))
    claim(claimed, UTR)
    alert = f"Rs {total_of(claimed)} credited to A/c XX7788. UPI/P2A/{{}}"
    for sender, rest in (
        ("VM-LOTUSB-S", UTR),
        ("AX-LOTUSB", UTR),
        ("AX-LOTUSB", f"609355509999/MIRA/{named.reference}"),
        ("VM-OTHERB", "609355507777"),
    ):
        post(json={"from": sender, "text": alert.format(rest)})
    assert "Taken in: 2. Matched: 2." in trust(owner, credit(UTR))
    assert (claimed.status, named.status) == ("paid", "paid")
    assert matching_rules().bank_senders == ("LOTUSB",)
    assert [each.transaction_id for each in every(Credit) if not each.is_trusted] == [
        "609355507777"
    ]
    assert (
        post(json={"from": "JD-LOTUSB", "text": alert.format(UTR)}).json["outcome"] == "duplicate"
    )


def test_a_message_that_waits_from_the_first_release_can_be_trusted(forward, visit):
    order = premium(ID)
    forward(bkash(ID), "bKashNotice")
    with transaction():
        credit(ID).note = "Sent by bKashNotice"
    assert credit(ID).keys[0].key == f"?{ID}"
    trust(visit("admin"), credit(ID))
    assert (order.status, credit(ID).note) == ("paid", "")
    assert forward(bkash("ZZ99YY88XX"), "bKashNotice") == "waiting"
    assert credit("ZZ99YY88XX").is_trusted


@pytest.mark.parametrize("senders", [("FORGER", "WALLET"), ("WALLET", "FORGER")])
def test_trusting_one_sender_lends_nothing_to_another_s_copy(forward, visit, senders):
    order = premium()
    for sender in senders:
        forward(bkash(ID, ref=order.reference if sender == "FORGER" else ""), sender)
    trust(visit("admin"), next(c for c in every(Credit) if sender_to_trust(c) == "WALLET"))
    assert order.status == "awaiting_payment"
    assert sorted(each.is_trusted for each in every(Credit, Credit.forwarded)) == [False, True]


@pytest.mark.parametrize("sender", ["+8801711000222", "01711000222", "NAGAD", "VM-HDFCBK"])
def test_a_phone_number_or_another_provider_is_never_trusted(forward, visit, sender):
    forward(bkash(ID), sender)
    assert "cannot be trusted" in trust(visit("admin"), credit(ID))
    assert (credit(ID).is_trusted, matching_rules().bank_senders) == (False, ())


def test_typing_a_sender_into_the_settings_takes_its_messages_in_too(tiffin, visit):
    alert = f"Rs 500 credited to A/c XX7788. UPI Ref {UTR}."
    phone_of("tiffin", visit)(json={"from": "VM-LOTUSB", "text": alert})
    owner = visit("admin")
    owner.get("/admin/matching")
    owner.press("Save", bank_senders="lotusb")
    assert credit(UTR).is_trusted


def test_httpsms_is_heard_only_about_what_the_phone_received(post):
    data = {"owner": "+8801700000000", "contact": "bKash", "content": bkash(ID)}
    for event in ("message.phone.sent", "phone.heartbeat.offline"):
        assert post(json={"type": event, "data": data}).json == {"outcome": "ignored"}
    received = {"type": "message.phone.received", "data": data}
    assert post(json=received | {"data": data | {"encrypted": True}}).status_code == 400
    assert one(Forwarder).heard_at is None
    signed = {"Authorization": "Bearer a.signed.token"}
    assert post(json=received, headers=signed).json == {"outcome": "waiting"}


@pytest.mark.parametrize(
    "below", ["SIM1_Robi\nSubId：1\n{}\nTk 5 till", "SIM1\n{}", "\nSubId：0\n{}"]
)
def test_smsforwarder_s_own_lines_are_no_part_of_the_message(post, below):
    message = f"You have received Tk 499.00 from 01711000222. TrxID {ID}"
    post(
        data={
            "from": "bKash",
            "content": f"bKash\n{message}\n{below.format('2026-04-09 10:15:03')}",
        }
    )
    assert (credit(ID).amount, credit(ID).day, credit(ID).is_trusted) == (49_900, None, True)


def test_the_owner_hears_of_a_quiet_phone_while_claims_wait_until_it_speaks(forward, time):
    time.shift(timedelta(hours=5))
    watch_phones()
    premium(ID)
    watch_phones()
    assert problems("quiet") == []
    time.shift(timedelta(minutes=31))
    sweep()
    assert "Till phone" in problems("quiet")[0].text
    forward("Dinner at eight?", "+8801711000222")
    assert problems("quiet") == []
    for hours, count in ((3, 0), (22, 1)):
        time.shift(timedelta(hours=hours))
        watch_phones()
        assert len(problems("quiet")) == count
    revoke_forwarder(one(Forwarder), by=user("admin"))
    assert problems("quiet") == []


def test_a_claim_whose_money_was_seen_is_not_the_phone_s_fault(forward, time):
    forward(bkash(ID, "400.00"))
    premium(ID)
    time.shift(timedelta(hours=3))
    watch_phones()
    assert problems("quiet") == []


def test_the_owner_says_how_long_before_its_order_money_may_come(pocket, visit):
    owner = visit("admin")
    assert owner.get("/admin/matching").value("claimable_days") == "7"
    for days in ("0", "366", "soon"):
        assert "from 1 to 365" in owner.press("Save", claimable_days=days)
    owner.press("Save", claimable_days="30")
    assert matching_rules().claimable_days == 30
    change_rules([], "", by=user("admin"))
    assert matching_rules().claimable_days == 30
