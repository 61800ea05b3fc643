"""International bank account numbers. A shop's account may also be any other kind of number."""

import re


def sound_iban(account: str) -> str | None:
    iban = _shaped(account)
    return iban if iban and _adds_up(iban) else None


def is_mistyped_iban(account: str) -> bool:
    return _shaped(account) is not None and sound_iban(account) is None


def in_fours(account: str) -> str:
    """As banks print an IBAN. Any other number stays as it was typed."""
    iban = sound_iban(account)
    return " ".join(re.findall(".{1,4}", iban)) if iban else account


def _shaped(account: str) -> str | None:
    plain = "".join(account.split()).upper()
    return plain if re.fullmatch("[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}", plain) else None


def _adds_up(iban: str) -> bool:
    return int("".join(str(int(char, 36)) for char in iban[4:] + iban[:4])) % 97 == 1
