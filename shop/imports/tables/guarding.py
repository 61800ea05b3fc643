"""A leading apostrophe keeps a spreadsheet from running text or turning it into a number."""

import re

# Formulas, leading zeros, digits that Excel would round, and codes such as 12E5.
_AT_RISK = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r]|(0\d+|\d{12,}|\d+[eE]\d+)$)")


def guarded(text: str) -> str:
    return f"'{text}" if _AT_RISK.match(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _AT_RISK.match(cell) else cell
