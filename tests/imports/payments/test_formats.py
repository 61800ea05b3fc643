import io
import zipfile
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shop.core.errors import Refusal
from shop.transfers.references import references_in
from tests.support.bank_files import amounts, camt, entry, mt940, reading, transfer, xls

pytestmark = pytest.mark.usefixtures("vita")

HEADINGS = ["Date", "Details", "Debit", "Credit"]
CSV = "Date,Details,Debit,Credit\n4/5/26,Tea & cake,,12.50\n5/5/26,Rent,9,"
PAGE = """<html><style>td { content: "<tr><td>" }</style><table><tr><td colspan=4>May</table>
<table><tr><th>Date<th>Details<th>Debit<th>Credit<!-- <td>x -->
<tr><td>4/5/26<td><b>Tea</b> &amp;<br>cake<td rowspan=1>&nbsp;<td>12.50
<tr><td>5/5/26<td>Rent<td>9<td></table>"""
CAMT = camt(entry("12.50", "CRDT", transfer("12.50", "Tea")), entry("9", "DBIT"), closing="103.50")
MT940 = mt940(
    ":61:2605040504C12,5NTRFNONREF", ":86:Tea", ":61:260505D9,NTRFNONREF", closing="C260505EUR103,5"
)


def zipped(**files):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"{name}.xml", content)
    return saved.getvalue()


def test_old_excel_and_a_web_page_read_as_the_csv_does():
    book = xls(HEADINGS, [date(2026, 5, 4), "Tea & cake", "", 12.5], ["5/5/26", "Rent", 9])
    read = [[line.arrival for line in reading(data).lines] for data in (CSV, book, PAGE)]
    assert read[0] == read[1] == read[2]


def test_a_cell_that_spans_rows_shifts_no_amount():
    rows = "<tr><td>4/5/26<td rowspan=2>Fees<td>1<td><tr><td>5/5/26<td>9<td>"
    assert amounts(f"<table><tr><td>{'<td>'.join(HEADINGS)}{rows}</table>") == [-100, -900]


def test_a_web_page_cut_off_inside_an_amount_books_no_part_of_it():
    assert amounts(PAGE[: PAGE.index("2.50")]) == [None]


@pytest.mark.parametrize("text", [CAMT, MT940])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_bank_file_is_read_and_held_against_its_balances(text, encoding):
    assert amounts(text.encode(encoding)) == [1250, -900]
    assert [check.agrees for check in reading(text).checks] == [True]
    assert [check.agrees for check in reading(text.replace("103", "130")).checks] == [False]


def test_a_batch_is_split_only_when_its_transfers_add_up():
    parts = transfer("5", "K7M2P9X"), transfer("7", "W9C4HT6")
    one, two = (line.credit for line in reading(camt(entry("12", "CRDT", *parts))).lines)
    assert (one.note, one.sender, two.amount) == ("K7M2P9X E Bos", "NL11TEST0000000007", 700)
    assert amounts(camt(entry("11.50", "CRDT", *parts))) == [1150]


def test_pending_reversed_and_unmarked_entries_are_no_credits():
    undone = entry("5", "DBIT", extra="<RvslInd>true</RvslInd><AcctSvcrRef>B7700123</AcctSvcrRef>")
    pending, reversal, unmarked = reading(
        camt(entry("5", status="PDNG"), undone, entry("5", ""))
    ).lines
    assert pending.ignored and not pending.is_reversal and unmarked.problem
    assert reversal.is_reversal and reversal.arrival.transaction_id == "B7700123"


def test_a_zip_of_daily_files_is_one_statement():
    assert amounts(zipped(b=camt(entry("2")), a=camt(entry("1")))) == [100, 200]


def test_each_mt940_entry_stands_alone():
    text = mt940(
        ":61:260504C1,", ":61:260504RC2,NTRFX", ":61:260504C30.25NTRFX", ":61:260504C4,NTRFX"
    )
    assert amounts(text) == [100, -200, None, 400]
    assert [line.is_reversal for line in reading(text).lines] == [False, True, False, False]


@pytest.mark.parametrize(
    "details", ["/REMI/K7M\r\n2P9X/", "166?00GUTSCHRIFT?20SVWZ+K7M?2\r\n12P9X", "000>20K7M2P9X>21x"]
)
def test_a_reference_is_found_in_each_bank_s_free_text(details):
    (line,) = reading(mt940(":61:260504C5,NTRFNONREF", f":86:{details}")).lines
    assert "K7M2P9X" in references_in(line.credit.note)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"%PDF-1.7", "CSV, Excel, CAMT.053 or MT940"),
        (lambda: CAMT[:-30], "cut short"),
        (lambda: f'<!DOCTYPE d [<!ENTITY a "a">]>{CAMT}', "damaged"),
        (lambda: camt("<a>" * 50), "too large"),
        (lambda: zipped(a=camt(" " * 21_000_000)), "too large once unpacked"),
        (lambda: xls(HEADINGS)[:1500], "damaged"),
        (lambda: "<table><tr><td colspan=99999>a", "2,000 columns"),
        (lambda: "<html><p>Signed out", "no table"),
    ],
)
def test_a_file_that_cannot_be_read_says_what_to_do(make, cause):
    with pytest.raises(Refusal, match=cause):
        reading(make())


PIECES = st.sampled_from(
    [*'<>/:,;"\n-.09CDR\x00é', "", "<td>", ":61:", "<Ntry>", "9" * 40, "Total"]
)
BARE = "04-05-2026,Bos,80.00,12.50\n05-05-2026,Huur,92.50,-9.00"


@settings(derandomize=True, max_examples=200)
@given(
    text=st.sampled_from([CSV, BARE, PAGE, CAMT, MT940]),
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), PIECES), max_size=4),
)
def test_a_damaged_file_of_any_format_gets_a_reading_or_a_reason(text, edits):
    for share, cut, piece in edits:
        at = int(share * len(text))
        text = text[:at] + piece + text[at + cut :]
    try:
        lines = reading(text).lines
    except Refusal as refusal:
        assert refusal.message  # noqa: PT017
    else:
        assert all(line.problem or line.ignored or line.credit.amount > 0 for line in lines)


@settings(derandomize=True, max_examples=100)
@given(
    values=st.lists(st.integers(-999, 999).filter(bool), min_size=2, max_size=8),
    headings=st.sampled_from(
        ["Date,Details,Amount,Balance\n", "Päivä,Viesti,Määrä,Jäljellä\n", ""]
    ),
    newest_first=st.booleans(),
)
def test_unsigned_amounts_beside_a_balance_are_read_rightly_or_not_at_all(
    values, headings, newest_first
):
    rows = [
        (f"{day}/5/26,Tea,{abs(value)}.00,{9000 + sum(values[:day])}.00", 100 * value)
        for day, value in enumerate(values, 1)
    ][:: -1 if newest_first else 1]
    try:
        read = amounts(headings + "\n".join(row for row, _value in rows))
    except Refusal:
        assert min(values[1:]) > 0 or not headings.startswith("Date")
    else:
        assert all(got in (None, value) for got, (_row, value) in zip(read, rows, strict=True))
        assert read.count(None) <= 1
