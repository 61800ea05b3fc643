"""Whether the sender that a customer gave is the one that the evidence shows."""

import re

from shop.core.text import ascii_digits

_NUMBER = re.compile(r"\+?[0-9]{8,20}")
_MASKED = re.compile(r"\+?([0-9]*)[*X•]{2,}([0-9]{2,})")
_IBAN = re.compile(r"[A-Z]{2}[0-9]{2}[A-Z0-9]{10,30}")
_NATIONAL_DIGITS = 10


def same_sender(claimed: str, seen: str) -> bool | None:
    """None when they cannot be compared: one is missing, or is a name, or they differ in kind."""
    claimed, seen = _plain(claimed), _plain(seen)
    if "@" in claimed and "@" in seen:
        return claimed == seen
    if _IBAN.fullmatch(claimed) and _IBAN.fullmatch(seen):
        return claimed == seen
    if not _NUMBER.fullmatch(claimed):
        return None
    if _NUMBER.fullmatch(seen):
        return sender_key(claimed) == sender_key(seen)
    if masked := _MASKED.fullmatch(seen):
        head, tail = masked.groups()
        # A Rocket account is a phone number and a check digit, which customers leave off.
        fits = head.lstrip("0") in claimed and claimed.endswith((tail, tail[:-1]))
        return None if fits else False
    return None


def sender_key(sender: str) -> str:
    """The same for two spellings of one number or address. Empty for a name or a masked number."""
    plain = _plain(sender)
    if _NUMBER.fullmatch(plain):
        bangladeshi = re.fullmatch(r"(?:\+?880|0)(1[0-9]{9})[0-9]?", plain)
        return bangladeshi[1] if bangladeshi else plain[-_NATIONAL_DIGITS:]
    return plain if "@" in plain or _IBAN.fullmatch(plain) else ""


def _plain(sender: str) -> str:
    return re.sub(r"[\s()-]", "", ascii_digits(sender)).upper()
