"""Finding order references in free text."""

import re

from shop.core.ids import READABLE
from shop.core.text import ascii_digits
from shop.orders.numbering import REFERENCE_LENGTH

_WORD = re.compile(r"[A-Z0-9]+")
_LABEL = re.compile(r"^(?:REF(?:ERENCE)?|ORDER)(?=.)")
_REFERENCE = re.compile(rf"(?=.*[0-9])(?=.*[A-Z])[{READABLE}]{{{REFERENCE_LENGTH}}}")
_MOST_PIECES = 3


def references_in(text: str) -> set[str]:
    """Whole words only, though a bank may have broken one over lines or columns."""
    words = _WORD.findall(ascii_digits(text).upper())
    found = set()
    for start, word in enumerate(words):
        for opening in {word, _LABEL.sub("", word)}:
            joined = opening
            for piece in words[start + 1 : start + _MOST_PIECES]:
                if len(joined) >= REFERENCE_LENGTH:
                    break
                joined += piece
            if len(joined) == REFERENCE_LENGTH and _REFERENCE.fullmatch(joined):
                found.add(joined)
    return found
