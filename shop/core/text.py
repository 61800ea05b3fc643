"""Canonical forms of what people type."""

import re
import unicodedata


def ascii_digits(text: str) -> str:
    """Turn Bengali, Devanagari and other decimal digits into 0-9."""
    if text.isascii():
        return text
    return "".join(str(unicodedata.decimal(char, char)) for char in text)


def fold(text: str) -> str:
    """The form in which two spellings are compared: case, width and spacing do not count."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def one_line(text: str) -> str:
    return " ".join(text.split())


def whole_number(text: str | None) -> int | None:
    digits = ascii_digits((text or "").strip())
    return int(digits) if re.fullmatch(r"[0-9]{1,9}", digits) else None


def slugify(text: str) -> str:
    """Letters of any script survive, with their vowel signs."""
    kept = (char if unicodedata.category(char)[0] in "LMN" else " " for char in fold(text))
    return "-".join("".join(kept).split())[:100].strip("-")
