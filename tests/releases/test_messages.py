"""What the first release kept of messages."""

from shop.core.scope import every
from shop.reconciliation.untrusted import sender_to_trust, trust_sender
from shop.transfers.models import Credit
from tests.support.shopping import user

UTR = "609311113333"
# As that release stored them: all that followed the id.
NOTES = {
    "; Bal INR 3,120.75-Lotus Bank": "Lotus Bank",
    "MIRA/K7M2PQ4/Y Bal INR 2,838.10 -Lotus": "MIRA/K7M2PQ4/Y -Lotus",
    "; AvlBal: Rs8050.13 - Lotus": "Lotus",
    "by mira. Total Bal:Rs.338.48CR. Avlbl Amt:Rs.338.48(03-04-2026)": "by mira. . (03-04-2026)",
    "MIRA. The Available Balance in your Account is INR 5,000.00": "MIRA",
    "Avl Bal:105502.12. Not you? | UPI-MIRA-K7M2PQ4": "Not you? | UPI-MIRA-K7M2PQ4",
    "balance 2K7M4PQ for Iqbal 5": "balance 2K7M4PQ for Iqbal 5",
}


def notes_of(data):
    return dict(data.sql("SELECT id, note FROM credits"))


def test_an_upgrade_clears_the_balances_in_notes_and_nothing_else(released):
    before = notes_of(released)
    with_balance = {id_ for id_, note in before.items() if "Avl Bal" in note}
    after = notes_of(released.upgrade())
    assert with_balance
    assert {id_: after[id_] for id_ in before} == before | dict.fromkeys(with_balance, "")


def test_a_balance_goes_in_any_wording_and_a_statement_s_text_stays(released):
    on_statement, *ids = sorted(notes_of(released))
    change = "UPDATE credits SET note = :note, pasted = :pasted, forwarded = false WHERE id = :id"
    released.sql(change, note="Balance 500.00 of invoice", pasted=False, id=on_statement)
    for id_, note in zip(ids[: len(NOTES)], NOTES, strict=True):
        released.sql(change, note=note, pasted=True, id=id_)
    after = notes_of(released.upgrade())
    assert [after[id_] for id_ in ids[: len(NOTES)]] == list(NOTES.values())
    assert after[on_statement] == "Balance 500.00 of invoice"


def test_a_message_that_waited_from_an_unknown_bank_can_be_trusted(released):
    """The first release marked its keys, and put the sender in place of the note."""
    released.sql(
        "UPDATE credits SET held = 'untrusted', reason = 'untrusted', note = 'Sent by VM-CANBNK-S',"
        " forwarded = true, pasted = false WHERE transaction_id = :id",
        id=UTR,
    )
    released.sql("UPDATE credit_keys SET key = :marked WHERE key = :id", marked=f"?{UTR}", id=UTR)
    with released.upgrade().shop("tiffin"):
        (waiting,) = filter(sender_to_trust, every(Credit))
        assert len(trust_sender(waiting, by=user("admin"))) == 1
        (taken,) = every(Credit, Credit.transaction_id == UTR)
        assert (taken.is_trusted, taken.arrival.keys, taken.note) == (True, (UTR,), "")
