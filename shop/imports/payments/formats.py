"""A statement's bytes as a table, whichever format the bank chose."""

import io
import re
import zipfile
import zlib

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.imports.payments.bank_files import BankFile
from shop.imports.payments.headings import HEADINGS
from shop.imports.tables import Table, decode, limits, read_table

_SNIFFED = 8192
_CAMT = re.compile(rb"<(\w{1,20}:)?BkToCstmr(Stmt|AcctRpt|DbtCdtNtfctn)\b")
_MT940 = re.compile(rb"(^|[\r\n]|\{4:):(20|25):.*[\r\n]:(60[FM]?|61):", re.DOTALL)
# SWIFT's marks for the start and end of a message.
_FRAMING = b"\x01\x02\x03"
_MOST_IN_ZIP = 2000


def table_of(data: bytes, encoding: str | None = None) -> Table:
    limits.check_size(data)
    if data.lstrip()[:4] == b"%PDF":
        raise Refusal(
            _("This is a PDF. Download the statement as CSV, Excel, CAMT.053 or MT940 instead.")
        )
    if documents := [data] if _is_camt(data) else _zipped_camt(data):
        from shop.imports.payments.camt import read_camt

        file = BankFile()
        for document in documents:
            read_camt(document, file)
        return file
    if _MT940.search(_start_of(data)):
        from shop.imports.payments.swift import read_mt940

        is_wide = b"\x00" in data[:100]
        text, notes = decode(data if is_wide else data.translate(None, _FRAMING), encoding)
        read_mt940(text, file := BankFile(notes=notes))
        return file
    return read_table(data, headings=HEADINGS, encoding=encoding, dated=True)


def _start_of(data: bytes) -> bytes:
    """As ASCII, even if it is UTF-16."""
    return data[:_SNIFFED].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n" + _FRAMING)


def _is_camt(data: bytes) -> bool:
    start = _start_of(data)
    return start.startswith(b"<") and _CAMT.search(start) is not None


def _zipped_camt(data: bytes) -> list[bytes]:
    """Banks hand out a file for each day, in one zip. Empty for any other file."""
    if not data.startswith(b"PK\x03\x04"):
        return []
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [part for part in archive.infolist() if _is_statement_name(part.filename)]
            if not parts or "[Content_Types].xml" in archive.namelist():
                return []
            if len(parts) > _MOST_IN_ZIP or sum(p.file_size for p in parts) > limits.MAX_BYTES:
                raise Refusal(_("This zip is too large once unpacked. Download a shorter period."))
            documents = [_unpacked(archive, p) for p in sorted(parts, key=lambda p: p.filename)]
    except (zipfile.BadZipFile, zlib.error, RuntimeError, ValueError, EOFError, OSError):
        return []
    return documents if all(map(_is_camt, documents)) else []


def _is_statement_name(name: str) -> bool:
    return name.lower().endswith(".xml") and not name.startswith("__MACOSX")


def _unpacked(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    # Other methods unpack a whole block at once, whatever size is asked for.
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return b""
    with archive.open(part) as stream:
        return stream.read(part.file_size)
