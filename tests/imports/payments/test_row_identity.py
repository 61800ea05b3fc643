"""Two payments are never one, and one payment is never two."""

from dataclasses import replace

import pytest

from shop.imports.payments.layouts import Direction, Holds, Layout, NeedsDirection
from shop.reconciliation.intake import take_in
from shop.reconciliation.models import RememberedLayout
from shop.reconciliation.statements import layout_for, remember_layout, statement_table
from shop.transfers.arrivals import Line
from shop.transfers.references import references_in
from tests.support.bank_files import reading
from tests.support.shopping import save

pytestmark = pytest.mark.usefixtures("vita")


def outcomes(text):
    return [str(result.outcome) for result in take_in(reading(text).lines)]


@pytest.mark.parametrize(
    ("headings", "one", "other"),
    [
        ("Date,Credit,Maksaja", "4/5/26,5,Aino", "4/5/26,5,Eero"),
        ("Date,Credit,Balance", "4/5/26,5,15", "4/5/26,5,20"),
        ("Date,Time,Credit", "4/5/26,09:10,5", "4/5/26,17:45,5"),
        ("Date,Credit,Ref No", "4/5/26,5,TRANSFER", "9/5/26,5,TRANSFER"),
        ("Date,Credit,Ref No", "4/5/26,5,1001", "4/6/26,5,1001"),
        ("Date,Mode,Account,Credit", "4/5/26,UPI,500100000001,5", "5/5/26,UPI,500100000001,5"),
    ],
)
def test_two_payments_of_one_amount_in_two_files_are_both_kept(headings, one, other):
    assert outcomes(f"{headings}\n{one}") + outcomes(f"{headings}\n{other}") == ["waiting"] * 2
    assert outcomes(f"{headings}\n{other}\n{one}") == ["duplicate"] * 2


def test_two_rows_that_share_an_id_are_two_payments_in_any_order():
    rows = ["4/5/26,BATCH00017,Aino,5", "5/5/26,BATCH00017,Eero,5"]
    assert outcomes("\n".join(["Date,UTR,Name,Credit", *rows])) == ["waiting"] * 2
    assert outcomes("\n".join(["Date,UTR,Name,Credit", *rows[::-1]])) == ["duplicate"] * 2


def test_a_row_is_the_same_under_another_serial_number_or_mapping():
    assert outcomes("Sl No,Date,Maksaja,Credit\n7,4/5/26,Aino,5") == ["waiting"]
    again = "Sl No,Date,Maksaja,Credit\n1,4/5/26,Aino,5.00"
    columns = (Holds.NOTHING, Holds.DATE, Holds.NOTHING, Holds.CREDIT)
    remember_layout(statement_table(again.encode()), Layout(columns))
    assert outcomes(again) == ["duplicate"]


def test_a_reference_is_kept_from_any_column_and_a_balance_from_none():
    long = "words " * 120
    headings = "Date,Details,Lisätieto,Credit,Jäljellä,Avl Bal"
    text = f'{headings}\n4/5/26,{long},K7M2P9X,5,"3,775.74",98765432'
    note = reading(text).lines[0].credit.note
    assert "K7M2P9X" in references_in(note) and len(note) <= 500
    note = reading(text.replace(long, "Tea")).lines[0].credit.note
    assert note == "Tea K7M2P9X"


def test_a_short_row_carries_on_the_text_above_it():
    lines = reading("Date,Details,Debit,Credit\n4/5/26,Transfer,,5\n,for K7M2P9X").lines
    assert (lines[0].credit.note, lines[1].ignored) == ("Transfer for K7M2P9X", "Continues row 2.")


# The keys and signatures below are what the first release's own reader gave.
def as_first_imported(arrival, *keys):
    take_in([Line(1, replace(arrival, keys=(key,), former_keys=(), note="")) for key in keys])


def test_a_file_that_the_first_release_imported_adds_nothing_and_hides_no_new_payer():
    headings = "Date;Name / Description;Debit/credit;Amount (EUR);Notifications\n"
    text = f"{headings}20260403;E Bos;Credit;12,50;Thee\n20260403;F Kok;Credit;12,50;Koffie"
    as_first_imported(
        reading(text).lines[0].credit, "ROW4D38D17A8D759523N1", "ROW4D38D17A8D759523N2"
    )
    assert outcomes(text) == ["duplicate"] * 2
    assert outcomes(f"{headings}20260403;G Mol;Credit;12,50;Cacao") == ["waiting"]
    assert outcomes(text) == ["duplicate"] * 2


def test_a_layout_from_the_first_release_asks_for_direction_and_gains_the_text_it_left_out():
    text = "Päivä;Viesti;Maksaja;Määrä\n3.4.2026;tee;Aino;12,50"
    signature = "173ea0cf64b4346cae62b45c309c163985e0384e29280c2bae0be7928a0a0861"
    columns = (Holds.DATE, Holds.NOTHING, Holds.NOTHING, Holds.AMOUNT)
    save(RememberedLayout(signature=signature, layout=Layout(columns)))
    with pytest.raises(NeedsDirection):
        reading(text)
    table = statement_table(text.encode())
    remember_layout(table, replace(layout_for(table), unsigned=Direction.IN))
    money = reading(text).lines[0].credit
    assert (money.note, money.former_keys) == ("tee Aino", ("ROW4D38D17A8D759523N1",))


def test_the_first_row_that_the_first_release_took_for_headings_is_the_only_one_added():
    text = "03-04-2026,Bos,12.50\n04-04-2026,Kok,7.00\n05-04-2026,Huur,-9.00"
    signature = "5f4bac7fae2f5bc05b36e99291e0356916ef4d25a533c2334ed2462938fd0040"
    save(
        RememberedLayout(signature=signature, layout=Layout((Holds.DATE, Holds.TEXT, Holds.AMOUNT)))
    )
    as_first_imported(reading(text).lines[1].credit, "ROW8783D82EDBD904DFN1")
    assert outcomes(text) == ["waiting", "duplicate", "ignored"]
