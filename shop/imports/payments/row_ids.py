"""Transaction ids as statements write them. `first_keys` relies on these staying as they are."""

import re

from flask_babel import gettext as _

from shop.core.text import ascii_digits, one_line
from shop.imports.tables import Unreadable
from shop.payments.transaction_ids import LONGEST, transaction_key

# The bank puts its own number before anything that the payer typed.
_UPI_NUMBER = re.compile(r"\b(?:UPI|IMPS)\b.*?(?<![\w.@])(\d{12})(?![\w@])", re.IGNORECASE)
_TWELVE_DIGITS = re.compile(r"\d{12}")
_BROKEN_NUMBER = re.compile(r"(?<=\d) ?\n ?(?=\d)")
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)
_GROUPED = re.compile(r"\d{1,3}(?:[,.\s]\d{3}){2,}")
_PADDING = re.compile(r"^0+(?=\d{12}$)|(?<=\d)\.0+$")


def upi_number_in(text: str) -> str:
    for written in (text, _BROKEN_NUMBER.sub("", text)) if "\n" in text else (text,):
        if _TWELVE_DIGITS.search(written) and (found := _UPI_NUMBER.search(one_line(written))):
            return found[1]
    return ""


def ids_in(cells: list[str], upi: str) -> list[str]:
    """Those of the id columns and the narration's UPI number, with twelve digits first."""
    found = []
    for written in cells:
        cell = ascii_digits(written).replace("\n", "").lstrip("'")
        cell = re.sub(r"\D", "", cell) if _GROUPED.fullmatch(cell) else cell
        if _ROUNDED.fullmatch(cell) and not upi:
            message = _("A spreadsheet has rounded the id to %(id)s. Use the original file.")
            raise Unreadable(message % {"id": cell[:40]})
        # Beside a UPI number, words in this column are the bank's account for all of UPI.
        if is_id(cell) and not (upi and " " in cell):
            found.append(_PADDING.sub("", cell))
    if upi and not any(map(_TWELVE_DIGITS.fullmatch, found)):
        found.append(upi)
    return sorted(found, key=lambda each: not _TWELVE_DIGITS.fullmatch(each))


def is_id(cell: str) -> bool:
    """Not a placeholder, such as 000000, N/A or NOTPROVIDED."""
    if len(cell) > LONGEST or _ROUNDED.fullmatch(cell):
        return False
    key = transaction_key(cell)
    return bool(re.search("[1-9]", key) or (re.fullmatch("[A-Z0]{8,10}", cell) and key != "0"))
