"""Reads the largest and the most awkward file of each statement format under a cap on memory.

python -m benchmarks.statement_sizes [NAME...]
"""

import io
import resource
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from time import process_time

from shop.core.errors import Refusal
from shop.imports.payments.first_keys import first_keys
from shop.imports.payments.formats import table_of
from shop.imports.payments.guessing import guess_layout
from shop.imports.payments.statement_rows import read_and_check
from shop.imports.tables import MAX_BYTES, MAX_ROWS

CAP = 768 * 1024 * 1024
HEADINGS = ("Date", "Details", "Debit", "Credit", "Balance")
CAMT = "<Document><BkToCstmrStmt><Stmt>", "</Stmt></BkToCstmrStmt></Document>"
MT940 = ":20:A\n:25:1\n:60F:C260503EUR0,\n"


def cells(number: int) -> tuple[str, ...]:
    return "04/05/2026", f"Transfer from customer {number} for tea", "", "1.00", f"{number}.00"


def filled(start: str, piece: Callable[[int], str], end: str = "", most: int = MAX_ROWS) -> bytes:
    """As many pieces as the limits allow."""
    count = min(most, (MAX_BYTES - len(start + end)) // len(piece(most)))
    return (start + "".join(map(piece, range(count))) + end).encode()


def repeated(start: str, piece: str, end: str = "") -> bytes:
    return (start + piece * ((MAX_BYTES - len(start + end)) // len(piece)) + end).encode()


def camt_entry(number: int) -> str:
    return (
        '<Ntry><Amt Ccy="EUR">1.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><BookgDt><Dt>2026-05-04</Dt>'
        f"</BookgDt><AddtlNtryInf>Customer {number}</AddtlNtryInf></Ntry>"
    )


def xls(row_of: Callable[[int], dict[int, str]]) -> bytes:
    import xlwt

    book, saved = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Account")
    for at in range(65_536):
        for column, text in (row_of(at) if at else dict(enumerate(HEADINGS))).items():
            sheet.write(at, column, text)
    book.save(saved)
    return saved.getvalue()


def xlsx() -> bytes:
    import openpyxl

    openpyxl.Workbook().save(empty := io.BytesIO())
    rows = "".join(
        "<row>" + "".join(f'<c t="str"><v>{cell}</v></c>' for cell in row) + "</row>"
        for row in (HEADINGS, *map(cells, range(MAX_ROWS)))
    )
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as book:
        for name in (parts := zipfile.ZipFile(empty)).namelist():
            xml = parts.read(name).decode().replace("<sheetData></", f"<sheetData>{rows}</")
            book.writestr(name, xml.replace("<sheetData />", f"<sheetData>{rows}</sheetData>"))
    return saved.getvalue()


FILES: dict[str, Callable[[], bytes]] = {
    "csv": lambda: filled(",".join(HEADINGS), lambda n: "\n" + ",".join(cells(n))),
    "csv-tiny-cells": lambda: repeated("", "ab," * 999 + "ab\n"),
    "csv-one-line": lambda: repeated("", "ab,"),
    "xlsx": xlsx,
    "xls": lambda: xls(lambda n: dict(enumerate(cells(n)))),
    "xls-far-cells": lambda: xls(lambda _n: {255: "x"}),
    "html": lambda: filled(
        "<table><tr><td>" + "<td>".join(HEADINGS), lambda n: "<tr><td>" + "<td>".join(cells(n))
    ),
    "html-spans": lambda: repeated("<table>", "<tr><td colspan=1999><td>x"),
    "html-open-tags": lambda: repeated("<table><td>", "<a b"),
    "camt": lambda: filled(CAMT[0], camt_entry, CAMT[1]),
    "camt-one-entry": lambda: repeated(CAMT[0] + "<Ntry>", "<a/>"),
    "mt940": lambda: filled(MT940, lambda n: f":61:260504C1,NTRFNONREF\n:86:Customer {n}\n"),
    "mt940-bad-entries": lambda: repeated(MT940, ":61:\n"),
}


def read_under_cap(path: Path) -> str:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    try:
        table = table_of(path.read_bytes())
        (layout := guess_layout(table)).check()
        former = first_keys(table, None, currency="EUR", country="NL")
        lines, _checks = read_and_check(
            table, layout, "bank", currency="EUR", country="NL", former_keys=former
        )
        outcome = f"{sum(bool(line.credit) for line in lines):,} credits"
    except Refusal as refusal:
        outcome = refusal.message
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1024
    seconds = process_time() + resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    return f"{peak} MB, {seconds:.0f} s of CPU: {outcome}"


def main(names: list[str]) -> None:
    for name in names or FILES:
        with tempfile.NamedTemporaryFile() as file:
            print(f"{name} ({file.write(FILES[name]()) / 2**20:.0f} MB): ", end="", flush=True)
            file.flush()
            subprocess.run([sys.executable, "-m", __spec__.name, "--read", file.name], check=False)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--read"]:
        print(read_under_cap(Path(sys.argv[2])))
    else:
        main(sys.argv[1:])
