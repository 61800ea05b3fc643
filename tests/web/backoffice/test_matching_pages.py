import io
import json

import pytest

from shop.accounts.roles import Role
from shop.core.scope import one
from shop.reconciliation.forwarding import add_forwarder
from shop.reconciliation.models import Forwarder, StatementUpload
from shop.sales.placing.place import place
from shop.transfers.matching_settings import change_rules, providers_sending_as
from tests.support.shopping import buyer, goods, new_user, user
from tests.support.statements import statements
from tests.support.transfers import bkash, credit, paste, premium, seen, total_of

ID = "CD45EF67GH"


def upload(staff, text):
    staff.get("/admin/money/statements")
    return staff.press("Preview", file=(io.BytesIO(text.encode()), "april.csv"))


@pytest.fixture
def forward(pocket, visit):
    address = f"/s/pocket/inbox/sms/{add_forwarder('Till phone', by=user('admin'))}"
    return lambda **sent: visit().client.post(address, **sent)


@pytest.mark.parametrize(
    "sent",
    [
        {"json": {"from": "bKash", "text": bkash(ID)}},
        {"json": {"payload": {"phoneNumber": 16247, "message": bkash(ID)}}},
        {"data": {"sender": "BKASH", "body": bkash(ID)}},
        {"data": json.dumps({"from": "bKash", "text": bkash(ID) + "\n"}).replace("\\n", "\n")},
    ],
)
def test_a_forwarded_message_settles_its_order_once(forward, sent):
    order = premium(ID)
    assert [forward(**sent).json["outcome"] for _again in range(2)] == ["matched", "duplicate"]
    assert order.status == "paid"


@pytest.mark.parametrize("sender", ["+8801711000222", "NAGAD", "bKash.", "+88016247", "bKaſh"])
def test_a_message_from_anyone_else_is_kept_settles_nothing_and_blocks_nothing(
    forward, visit, sender
):
    order = premium(ID)
    forward(json={"from": sender, "text": bkash(ID)})
    assert order.status == "in_review"
    staff = visit("admin")
    assert "It may be forged" in staff.get("/admin/payments")
    booking = {"csrf_token": staff.token(), "order": order.uid}
    assert "cannot be booked" in staff.post(f"/admin/money/{credit(ID).uid}/match", booking)
    assert forward(json={"from": "bKash", "text": bkash(ID)}).json["outcome"] == "matched"


def test_codes_and_chat_are_not_kept_and_an_unknown_layout_is_pointed_out(forward, visit):
    for text in ("Your bKash verification code is 482913.", "Dinner at eight?"):
        assert forward(json={"from": "bKash", "text": text}).json == {"outcome": "ignored"}
    forward(json={"from": "bKash", "text": "New: Tk 499 received"})
    assert seen() == []
    assert "could not be read" in visit("admin").get("/admin/matching")
    assert [forward(data=body).status_code for body in ("", "[1]", "{", b"\xff")] == [400] * 4


def test_a_bank_s_sender_id_counts_with_any_route_and_a_phone_number_never_does(tiffin):
    change_rules([], "jd-fedbnk", by=user("admin"))
    senders = ("VM-HDFCBK-S", "AX-FEDBNK", "VM-OTHERS", "+919811112222", "")
    assert [bool(providers_sending_as(each)) for each in senders] == [True] * 2 + [False] * 3


def test_a_phone_s_secret_is_shown_once_fits_one_shop_and_can_be_revoked(pocket, visit):
    owner, message = visit("admin"), {"from": "bKash", "text": bkash(ID)}
    owner.get("/admin/matching")
    address = owner.press("Add a phone", name="Till phone").read("#inbox-address")
    base, _slash, secret = address.rpartition("/")
    post = visit().client.post
    assert (
        post(base, json=message, headers={"Authorization": f"Bearer {secret}"}).status_code == 200
    )
    assert post(address.replace("pocket", "vita"), json=message).status_code == 401
    assert secret not in owner.get("/admin/matching").text + one(Forwarder).secret_hash
    owner.press("Revoke")
    assert post(address, json=message).status_code == 401


def test_the_owner_switches_a_source_off_and_its_matches_wait_for_a_tap(pocket, visit):
    order, owner = premium(ID), visit("admin")
    owner.get("/admin/matching")
    owner.press("Save", pasted=None)
    owner.get("/admin/money/messages")
    assert "waits for your confirmation" in owner.press("Match them", messages=bkash(ID))
    owner.get("/admin/payments")
    owner.press("Approve selected", claim=owner.page.soup.select("[name=claim]")[-1]["value"])
    assert order.status == "paid"


def test_a_statement_is_mapped_once_previewed_and_booked_in_steps(vita, visit, monkeypatch, time):
    time.move_to("2026-04-03 12:00+00:00")
    monkeypatch.setattr("shop.reconciliation.intake.BATCH", 2)
    monkeypatch.setattr("shop.reconciliation.uploads.STEP_SECONDS", 0)
    order, staff = place(goods("shaker-bottle"), buyer()), visit("admin")
    paid = f"04/03/2026;{order.reference};{total_of(order).replace('.', ',')}"
    text = f"Päivä;Viesti;Määrä;Erä\n{paid};7\n04/03/2026;<b>vuokra</b>;-900;7\n04/03/2026;x;n/a;8"
    assert "Say which column" in upload(staff, text)
    mapping = {"column-0": "date", "column-1": "text", "column-2": "amount"}
    preview = staff.press("Save and preview", mapping, dates="month_first", decimal=",")
    assert "Matched 1 Waiting 0 Duplicate 0 Ignored 1 Unreadable 1" in preview
    assert "<b>vuokra</b> 3 Apr 2026" in preview
    assert order.status == "awaiting_payment"
    assert "2 of 3 rows" in staff.press("Book this statement")
    assert "Matched 1 Waiting 0 Duplicate 0 Ignored 1 Unreadable 1" in staff.press("Carry on")
    assert (order.status, one(StatementUpload).content) == ("paid", b"")
    assert "Matched 0 Waiting 0 Duplicate 1" in upload(staff, text)


def test_a_file_that_is_no_statement_gets_a_message(pocket, visit):
    staff = visit("admin")
    assert "This is a PDF" in upload(staff, "%PDF-1.7")
    assert "Paste them instead" in upload(staff, bkash(ID))
    assert "Fill this in" in staff.press("Preview")


def test_the_queue_shows_evidence_in_six_statements(pocket, visit):
    for number in range(8):
        premium(f"AB{number}CD{number}EF{number}G")
        paste(
            bkash(f"AB{number}CD{number}EF{number}{'GX'[number % 2]}", ("400", "499")[number % 2])
        )
    staff = visit("admin")
    with statements() as run:
        queue = staff.get("/admin/payments")
    assert len(run) <= 6
    assert queue.text.count("Book it and ask for ৳99.00 more") == 4
    assert queue.text.count("Confirm this match") == 4
    assert queue.text.count("No message or statement shows this money yet") == 2
    assert "Booked against order" in staff.press("Confirm this match")


def test_bulk_approval_leaves_claims_with_a_doubt(pocket, visit):
    plain, short, *twins = (premium(each) for each in ("AA11BB22CC", ID, "ZZ99YY88", "ZZ99YY88"))
    paste(bkash(ID, "10.00"))
    staff = visit("admin")
    boxes = [box["value"] for box in staff.get("/admin/payments").soup.select("[name=claim]")]
    assert "3 payments approved. Left for a closer look" in staff.press(
        "Approve selected", claim=boxes
    )
    assert [order.status for order in (plain, short, *twins)] == ["paid"] + ["in_review"] * 3


def test_a_reviewer_books_unclaimed_money_and_only_a_manager_undoes_it(pocket, visit):
    order = premium()
    paste(bkash(ID))
    new_user("reviewer", role=Role.REVIEWER)
    staff, page = visit("reviewer"), f"/admin/money/{credit(ID).uid}"
    assert ID in staff.get(f"/admin/money?show=unclaimed&q={ID.lower()}")
    assert "No order has that number" in staff.get(f"{page}?order=nonsense")
    staff.get(f"{page}?order={order.number}")
    assert "৳499.00 is booked" in staff.press("Confirm this match")
    assert staff.post(f"{page}/undoing", {"csrf_token": staff.token(), "reason": "x"}).status == 403
    assert staff.get("/admin/matching").status == 403
    owner = visit("admin")
    owner.get(page)
    owner.follow("Undo")
    assert "Payment voided" in owner.press("Undo the payment", reason="Wrong order")
    assert "Its match was undone" in owner.get(page)
