"""Run by `old_workbook`: a workbook in, and a line of JSON out for each sheet's name and row."""

import json
import math
import resource
import sys
from contextlib import suppress
from decimal import Decimal
from typing import Any

import xlrd

_MEMORY = 400 * 1024 * 1024
# One long text can be shared by every cell, so a small file can hold a great deal.
_MOST_OUTPUT = 60 * 1024 * 1024


def _main() -> None:
    # macOS has no such limit. The time limit still holds there.
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    out, sys.stdout = sys.stdout, sys.stderr
    book = xlrd.open_workbook(
        file_contents=sys.stdin.buffer.read(), logfile=sys.stderr, ragged_rows=True, on_demand=True
    )
    written = 0
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        if not sheet.visibility:
            written += out.write(json.dumps(_sound(sheet.name)) + "\n")
            for at in range(sheet.nrows):
                if cells := _cells(sheet, at, book.datemode):
                    written += out.write(json.dumps([at + 1, cells], separators=(",", ":")) + "\n")
                if written > _MOST_OUTPUT:
                    raise SystemExit(1)
        book.unload_sheet(index)
    out.flush()


def _cells(sheet: Any, at: int, datemode: int) -> list[tuple[int, str, int]]:
    return [
        (column, text, int(kind == xlrd.XL_CELL_NUMBER))
        for column, kind in enumerate(sheet.row_types(at))
        if kind and (text := _text(kind, sheet.cell_value(at, column), datemode))
    ]


def _text(kind: int, value: Any, datemode: int) -> str:
    if kind == xlrd.XL_CELL_DATE:
        with suppress(OverflowError, ValueError):
            moment = xlrd.xldate_as_datetime(value, datemode)
            written = moment.time().isoformat() if value < 1 else moment.isoformat(" ", "seconds")
            return str(written).removesuffix(" 00:00:00")
    if kind == xlrd.XL_CELL_NUMBER:
        if not math.isfinite(value):
            raise SystemExit(1)
        # Excel shows 15 digits; the rest is binary noise.
        return f"{Decimal(f'{value:.15g}'):f}"
    if kind == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if value else "FALSE"
    if kind == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(value, "#N/A"))
    return _sound(str(value)).replace("\r\n", "\n").strip()


def _sound(text: str) -> str:
    """Without what a database cannot store."""
    return text.encode(errors="replace").decode().replace("\x00", "")


if __name__ == "__main__":
    _main()
