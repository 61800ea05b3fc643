"""MT940 statements.

The library is given one field at a time. Given a whole file, it stops at the first bad field, and
merges an entry that has no type code into the next.
"""

import logging
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import mt940
from flask_babel import gettext as _

from shop.imports.payments.bank_files import REVERSED, BankFile
from shop.imports.tables.table import quoted

_FIELD = re.compile(r"^:(\d\d[A-Z]?|NS):", re.MULTILINE)
_TRAILER = re.compile(r"^(-\}|-$|-XXX|\{[1-5]:)", re.MULTILINE)
_LONGEST_FIELD = 4000
_BALANCE = re.compile(r"([CD])\d{6}([A-Z]{3})? ?(\d{1,15})(?:,(\d{0,5}))?(?![\d.,])")
# Some banks number the parts of the text, each with a mark of its own: 166?00GUTSCHRIFT?20SVWZ+…
_NUMBERED = re.compile(r"\d{3}([?<>~^])\d\d")
_IBAN = r"([A-Z]{2}\d\d[A-Z0-9]{10,30})\b"
_PAYER = re.compile(rf"(?:\?31|/IBAN/|/CNTP/|IBAN: ?|^){_IBAN}")
_OPTIONS = mt940.Options.all()

# It would log the fields that it cannot read, which hold customers' names.
logging.getLogger("mt940").setLevel(logging.CRITICAL)


def read_mt940(text: str, file: BankFile) -> None:
    opening: Decimal | None = None
    currency, first_row = "", file.next_row
    for tag, content, details in _fields(text):
        if tag == "61":
            _add_entry(content, details, currency, file)
        elif tag.startswith("60"):
            (opening, currency), first_row = _balance(content), file.next_row
        elif tag.startswith("62"):
            file.close(first_row, opening, _balance(content)[0])
            opening = None
        elif tag == "34F":
            currency = content[:3]
    if opening is not None:
        file.notes.append(_("The file ends before its closing balance. It may be cut short."))


def _fields(text: str) -> Iterator[tuple[str, str, str]]:
    """Each field's tag and content, with the free text that follows it."""
    tag, content, details = "", "", ""
    found = _FIELD.search(text)
    while found:
        following = _FIELD.search(text, found.end())
        end = min(following.start() if following else len(text), found.end() + _LONGEST_FIELD)
        body = _TRAILER.split(text[found.end() : end], 1)[0].strip()
        if found[1] in ("86", "NS"):
            details = f"{details}\n{body}"[:_LONGEST_FIELD].strip()
        else:
            yield tag, content, details
            tag, content, details = found[1], body, ""
        found = following
    yield tag, content, details


def _balance(content: str) -> tuple[Decimal | None, str]:
    if (found := _BALANCE.match(content)) is None:
        return None, ""
    size = Decimal(f"{found[3]}.{found[4] or 0}")
    return -size if found[1] == "D" else size, found[2] or ""


def _add_entry(content: str, details: str, currency: str, file: BankFile) -> None:
    first, _break, rest = content.partition("\n")
    if (entry := _parsed(first)) is None:
        file.report(_("%(cell)s is not an MT940 entry.", cell=quoted(first)))
        return
    unbroken = details.replace("\n", "")
    payer = _PAYER.search(unbroken) or _PAYER.search(rest)
    if numbered := _NUMBERED.match(unbroken):
        details = re.sub(rf"{re.escape(numbered[1])}\d\d", "\n", unbroken[3:])
    references = (
        entry.get(name) for name in ("customer_reference", "extra_details", "bank_reference")
    )
    texts = [details, rest, *(each for each in references if each and each.strip() != "NONREF")]
    file.add(
        (entry.get("entry_date") or entry["date"]).isoformat(),
        abs(entry["amount"].amount),
        currency,
        is_debit=entry["amount"].amount < 0,
        text="\n".join(filter(None, texts)).strip(),
        sender=payer[1] if payer else "",
        status=REVERSED if entry["status"].upper().startswith("R") else "",
    )


def _parsed(line: str) -> dict[str, Any] | None:
    try:
        (entry,) = mt940.models.Transactions(options=_OPTIONS).parse(f":61:{line}")
    except (RuntimeError, ValueError, ArithmeticError, TypeError):
        return None
    # With no type code after it, "30.25" would be read as 30 and a reference.
    runs_on = not entry.data.get("id") and entry.data.get("customer_reference")
    return None if runs_on else entry.data
