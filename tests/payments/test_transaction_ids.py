import pytest

from shop.core.errors import Refusal
from shop.payments.transaction_ids import clean_transaction_id, looks_unusual, transaction_key


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        (" bk12 345-678 ", "BK12345678"),
        ("৯১২৩ ৪৫৬৭ ৮৯০১", "912345678901"),
        (
            "Send Money Tk 399.20 to 01000000000 successful. TrxID CA11BB22CC at 03/02/2027",
            "CA11BB22CC",
        ),
        ("Payment done. Ref TrxID FAKE000001. Fee Tk 0. TrxID REAL000002 at 9:00", "REAL000002"),
        ("Money sent.\nAmount: Tk 499.00\nTxnID: 71AB22CD\nBalance: Tk 5", "71AB22CD"),
        ("Rs 499 debited from A/c XX12. UPI Ref No 912345678901. Not you?", "912345678901"),
    ],
)
def test_an_id_is_read_as_people_type_or_paste_it(typed, key):
    assert transaction_key(clean_transaction_id(typed)) == key


@pytest.mark.parametrize("typed", ["", " - ", "I have paid, please check. " * 4])
def test_text_with_no_id_in_it_is_refused(typed):
    with pytest.raises(Refusal, match="transaction id"):
        clean_transaction_id(typed)


def test_an_unusual_shape_is_noticed():
    assert looks_unusual("bkash", "SHORT")
    assert not looks_unusual("bkash", "ab12 cd34 ef")
    assert not looks_unusual("bank", "anything")
