"""The QR code that banking apps in the euro area fill a transfer in from."""

import re

from segno.helpers import make_epc_qr

from shop.core.money import Money
from shop.shops.models import PaymentMethod

_LARGEST = 99_999_999_999


def epc_qr(method: PaymentMethod, shop_name: str, amount: Money, reference: str) -> str | None:
    """A data URI, and only for euros to a sound IBAN: a wrong code would misdirect money."""
    iban = "".join(method.account.split()).upper()
    if amount.currency != "EUR" or not 0 < amount.minor <= _LARGEST or not _is_iban(iban):
        return None
    name = (method.account_name or shop_name).encode()[:70].decode(errors="ignore")
    code = make_epc_qr(name, iban, amount.decimal, text=reference, encoding="utf-8")
    return str(code.svg_data_uri(light="#fff"))


def _is_iban(text: str) -> bool:
    if not re.fullmatch("[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}", text):
        return False
    return int("".join(str(int(char, 36)) for char in text[4:] + text[:4])) % 97 == 1
