"""Canonical forms of what people type."""

import re
import unicodedata

# Latin accents, the Devanagari and Bengali nuktas, and characters that are never seen.
_UNHEARD = re.compile("[\u0300-\u036f\u093c\u09bc\u00ad\u200b-\u200f\u2060\ufeff]")
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})


def ascii_digits(text: str) -> str:
    """Turn Bengali, Devanagari and other decimal digits into 0-9."""
    if text.isascii():
        return text
    return "".join(str(unicodedata.decimal(char, char)) for char in text)


def fold(text: str) -> str:
    """The form in which two spellings are compared: case, width and spacing do not count."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def search_key(text: str) -> str:
    """As `fold`, and accents, nuktas, joiners and the script of digits do not count either."""
    if text.isascii():
        return " ".join(text.lower().split())
    apart = unicodedata.normalize("NFKD", ascii_digits(fold(text)))
    return " ".join(_UNHEARD.sub("", apart).translate(_PLAIN_LETTERS).split())


def one_line(text: str) -> str:
    return " ".join(text.split())


def whole_number(text: str | None) -> int | None:
    digits = ascii_digits((text or "").strip())
    return int(digits) if re.fullmatch(r"[0-9]{1,9}", digits) else None


def slugify(text: str) -> str:
    """Letters of any script survive, with their vowel signs."""
    kept = (char if unicodedata.category(char)[0] in "LMN" else " " for char in fold(text))
    return "-".join("".join(kept).split())[:100].strip("-")
