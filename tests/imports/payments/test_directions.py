from dataclasses import replace

import pytest

from shop.imports.payments.layouts import Direction, NeedsDirection
from shop.reconciliation.statements import layout_for, remember_layout, statement_table
from tests.support.bank_files import amounts, reading

pytestmark = pytest.mark.usefixtures("vita")


def answer(text, **answers):
    table = statement_table(text.encode())
    remember_layout(table, replace(layout_for(table), **answers))


@pytest.mark.parametrize(
    "text",
    [
        "Datum;Soort;Bedrag\n4-5-2026;C;12,50\n5-5-2026;D;9,00",
        "Buchungstag;Umsatz;\n04.05.2026;12,50;H\n05.05.2026;9,00;S",
        "Date,Amount,Dr/Cr,Balance,Dr/Cr\n4/5/26,12.50,CR,7.50,DR\n5/5/26,9.00,DR,16.50,DR",
        "Date,Debit,Credit,Balance,Dr/Cr\n4/5/26,,12.50,7.50,DR\n5/5/26,9.00,,16.50,DR",
        "Dr/Cr,Balance,Dr/Cr,Amount,Date\nCR,22.50,CR,12.50,4/5/26\nCR,13.50,DR,9.00,5/5/26",
        "Dr/Cr,Balance,Credit,Debit,Date\nDR,7.50,12.50,,4/5/26\nDR,16.50,,9.00,5/5/26",
        "Date,Type,Amount\n4/5/26,Transfer,12.50\n5/5/26,Fee,-9.00",
        "Date,Details,Amount\n4/5/26,Payment to Vita,12.50\n5/5/26,Rent,-9.00",
        "Date,Details,Amount,Balance\n,Opening balance,,10\n4/5/26,a,12.50,22.50\n5/5/26,b,9,13.50",
        "Datum;Beginsaldo;Eindsaldo;Bedrag\n4-5-2026;1,00;13,50;12,50\n5-5-2026;13,50;4,50;9,00",
        "Date,Type,From,To,Amount\n4/5/26,Send Money,0171,0170,12.50\n5/5/26,Payment,0170,0181,9",
        "04-05-2026,Bos,EUR,80.00,12.50,7\n05-05-2026,Huur,EUR,92.50,-9.00,7",
    ],
)
def test_each_way_of_showing_direction_is_read(text):
    assert amounts(text) == [1250, -900]


def test_a_balance_tells_apart_two_columns_with_unknown_headings():
    text = "Päivä;Otto;Pano;Jäljellä\n4.5.2026;;12,50;22,50\n5.5.2026;9,00;;13,50"
    assert amounts(text) == [1250, -900]


@pytest.mark.parametrize(
    "text",
    [
        "Date,Details,Amount\n4/5/26,Tea,12.50\n5/5/26,Rent,9.00",
        "Date,Laji,Amount\n4/5/26,P,12.50\n5/5/26,O,9.00",
        "Date,Amount,Balance,Dr/Cr\n4/5/26,12.50,70.00,CR",
        "Dr/Cr,Date,Dr/Cr,Amount\nCR,4/5/26,DR,12.50",
        # Newest first, these would be two debits.
        "Date,Amount,Balance\n4/5/26,5,15\n4/5/26,5,20",
    ],
)
def test_staff_are_asked_when_nothing_shows_it(text):
    with pytest.raises(NeedsDirection):
        reading(text)


def test_an_answer_holds_for_the_next_file_but_never_against_the_balance():
    answer("Date,Amount,Balance\n4/5/26,5,15", unsigned=Direction.IN)
    assert amounts("Date,Amount,Balance\n6/5/26,7,22") == [700]
    newest_first = "Date,Amount,Balance\n9/5/26,2,21\n8/5/26,3,19\n7/5/26,4,22"
    assert amounts(newest_first) == [200, -300, None]


def test_a_word_that_is_not_understood_is_reported_until_staff_explain_it():
    text = "Date,Type,Amount\n4/5/26,Cash Out,9\n5/5/26,Remittance,12.50"
    assert "“Remittance” means money in" in reading(text).lines[1].problem
    answer(text, words=(("remittance", Direction.IN),))
    assert amounts(text) == [-900, 1250]


def test_money_in_by_which_the_balance_fell_is_not_booked():
    text = "Date,Credit,Balance\n4/5/26,5,15\n5/5/26,7,8\n6/5/26,1,9"
    assert amounts(text) == [500, None, 100]
    assert [check.agrees for check in reading(text).checks] == [False]


@pytest.mark.parametrize(
    ("above", "below", "agrees"),
    [
        ("", ",Total,9.00,12.50", [True]),
        ("", ",Total,9.00,15.50", [False]),
        ("", ",,9.00,12.50", [True]),
        ("Opening balance,10.00\n", "Closing balance,13.50", [True]),
        ("Opening balance: 10.00\n", "Closing balance,31.50", [False]),
        ("", "********,********,*****,*****\nPage 1 of 1", []),
    ],
)
def test_totals_and_balances_are_checked_and_are_not_problems(above, below, agrees):
    text = f"{above}Date,Details,Debit,Credit\n4/5/26,Tea,,12.50\n5/5/26,Total,9.00,\n{below}"
    assert amounts(text) == [1250, -900]
    assert [check.agrees for check in reading(text).checks] == agrees


@pytest.mark.parametrize(
    "text",
    [
        "Date,UTR,Credit,Status\n4/5/26,612400000001,5,Reversed",
        "Date,UTR,Credit,Status\n4/5/26,612400000001,5,Charged back",
        "Date,UTR,Amount,Type\n4/5/26,612400000001,5,Reversal",
    ],
)
def test_a_reversal_keeps_its_id_and_day_and_is_no_credit(text):
    (line,) = reading(text).lines
    assert (line.is_reversal, line.credit, line.arrival.keys) == (True, None, ("612400000001",))
    assert str(line.arrival.day) == "2026-05-04"
