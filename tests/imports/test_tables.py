import io
import zipfile
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shop.core.errors import Refusal
from shop.imports.tables import (
    MAX_BYTES,
    DateOrder,
    Unreadable,
    date_order_of,
    decimal_mark_of,
    read_amount,
    read_date,
    read_limited,
    read_table,
    usual_date_order,
)

CLEAN = "Name,Price,Stock\nCrème,4.50,3\nTea,2,9\n"
HEADINGS = ["name", "price", "stock"]


def cells(data, headings=HEADINGS):
    table = read_table(data, headings=headings)
    assert not table.problems
    return [[row[table.column(name)] for name in HEADINGS] for row in table.rows]


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize("headings", [HEADINGS, []])
@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace(",", separator).encode() for separator in (";", "\t", "|", " , ")),
        *(CLEAN.replace("\n", end).encode() for end in ("\r\n", "\r", "\n\n")),
        ("sep=;\n" + CLEAN.replace(",", ";")).encode(),
        ("Price list, spring\n,,\n" + CLEAN).encode(),
        (CLEAN + "\nThank you\nCall us\n").encode(),
        (CLEAN + "Total,6.50,12\n").encode(),
        (CLEAN + "Statement Summary,,\nIn,Out,Left\n1,2,3\n").encode(),
        CLEAN.replace("Name,Price", "NAME,price").rstrip().encode(),
        workbook(["Price list"], [], HEADINGS, ["Crème", "4.50", 3], ["Tea", 2.0, 9]),
    ],
    ids=range(19),
)
def test_a_file_reads_the_same_however_it_was_saved(data, headings):
    assert cells(data, headings) == [["Crème", "4.50", "3"], ["Tea", "2", "9"]]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Чай зелёный листовой с жасмином", "cp1251"),
        ("Crème brûlée à la française", "cp1252"),
        ("Чай мята", "cp1251"),
    ],
)
def test_a_guessed_code_page_is_named(name, encoding):
    table = read_table(f"Name,Price\n{name},4\n".encode(encoding))
    assert table.rows[0][0] == name
    assert encoding in table.notes[0]


def test_a_row_with_an_extra_comma_is_reported_and_the_others_are_read():
    table = read_table(b'Name,Price,Stock\n"Two\nlines",1,2\n\nRice,1,500,\nTea,2,9\nOil,3\n')
    assert [problem.row for problem in table.problems] == [4, 6]
    assert [row.number for row in table.rows] == [2, 5]


def test_a_last_row_with_only_a_name_is_data_not_a_footer():
    assert cells(f"{CLEAN}Total Care Soap,,\n".encode())[-1] == ["Total Care Soap", "", ""]


def test_a_workbooks_numbers_and_dates_are_never_ambiguous():
    when = datetime.fromisoformat("2026-04-03 17:40")
    row = read_table(workbook(["Amount", "Date"], [0.1 + 1.134, when])).rows[0]
    assert read_amount(row[0], ",").value == Decimal("1.234")
    assert read_date(row[1], DateOrder.MONTH_FIRST) == date(2026, 4, 3)


def zipped(name, content):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"%PDF-1.7", "PDF"),
        (lambda: b"\x89PNG\r\n\x1a\n\x00\x00\x01", "Save"),
        (lambda: b'Name,Price\n"Tea,2\nOil,3\n', "Row 2 opens a quotation mark"),
        (lambda: "Name\nচাল\n".encode() + b"\xe8", "Line 3"),
        (lambda: b"Name,Price\n" + b"a,1\n" * 200_001, "200,000 rows"),
        (lambda: b"x" * (MAX_BYTES + 1), "20 MB"),
        (lambda: zipped("xl/sharedStrings.xml", b" " * 30_000_000), "unpacked"),
        (lambda: zipped("xl/worksheets/a.xml", b"<row><c><v>1</v></c></row>" * 201_000), "rows"),
        (lambda: zipped("notes.txt", b"hello"), "not a readable xlsx"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(make, cause):
    with pytest.raises(Refusal, match=cause):
        read_table(read_limited(io.BytesIO(make())))


@pytest.mark.parametrize(
    ("cell", "currency", "value"),
    [
        ("1,500", "BDT", "1500"),
        ("Tk. 499", "BDT", "499"),
        ("Tk.499/-", "BDT", "499"),
        ("Rs. 1,500.00", "INR", "1500"),
        ("1,23,456", "INR", "123456"),
        ("৪৯৯", "BDT", "499"),
        ("2.500,75", "EUR", "2500.75"),
        ("2\xa0500,75 €", "EUR", "2500.75"),
        ("$.50", "USD", "0.5"),
        ("499.00 CR", "INR", "499"),
        ("499.00 DR", "INR", "-499"),
        ("(499.00)", "INR", "-499"),
        ("499.00-", "INR", "-499"),
        ("−₹499", "INR", "-499"),
    ],
)
def test_amounts_read_as_people_write_them(cell, currency, value):
    mark = decimal_mark_of([cell], currency=currency)
    assert read_amount(cell, mark, currency=currency).value == Decimal(value)


@pytest.mark.parametrize("cell", ["n/a", "", "-", "1,2,3", "12 34", "1e5", "5 kg", "$5", "-5 CR"])
def test_what_is_not_an_amount_never_becomes_zero(cell):
    with pytest.raises(Unreadable):
        read_amount(cell, ".", currency="INR")


def test_the_rest_of_a_column_settles_what_a_separator_means():
    assert read_amount("1.500", decimal_mark_of(["1.500", "2,75"], currency="EUR")).value == 1500
    with pytest.raises(Unreadable, match="ambiguous"):
        read_amount("1.500", decimal_mark_of(["1.500", "2"], currency="EUR"))
    with pytest.raises(Unreadable, match="ambiguous"):
        read_amount("1,500", decimal_mark_of(["1,500", "2,75"], currency="INR"), currency="INR")


@pytest.mark.parametrize(
    "cell",
    [
        *("03/04/2026", "3.4.26", "০৩/০৪/২০২৬", "2026-04-03T17:40:00+06:00", "20260403"),
        *("03-Apr-26", "Friday, April 3rd, 2026 5:40 PM", "৩ এপ্রিল ২০২৬"),
    ],
)
def test_dates_in_bangladesh_put_the_day_first(cell):
    assert read_date(cell, date_order_of([cell], usual=usual_date_order("BD"))) == date(2026, 4, 3)


def test_a_column_of_dates_proves_its_order_or_is_called_ambiguous():
    assert date_order_of(["04/13/2026"], usual=DateOrder.DAY_FIRST) is DateOrder.MONTH_FIRST
    with pytest.raises(Unreadable, match="ambiguous"):
        read_date("03/04/2026")
    with pytest.raises(Refusal, match="mix"):
        date_order_of(["04/13/2026", "13/04/2026"])


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.text() | st.text('0123456789৪.,-/:() "\n;\tRsDR$apr'))
def test_any_text_gets_a_reading_or_a_reason(text):
    for read in (read_amount, read_date, lambda text: read_table(text.encode())):
        try:
            outcome = read(text)
        except Refusal as refusal:
            outcome = refusal.message
        assert outcome
