"""The QR code that banking apps in the euro area fill a transfer in from."""

from segno.helpers import make_epc_qr

from shop.core.money import Money
from shop.payments.iban import sound_iban
from shop.shops.models import PaymentMethod

_LARGEST = 99_999_999_999


def epc_qr(method: PaymentMethod, shop_name: str, amount: Money, reference: str) -> str | None:
    """A data URI, and only for euros to a sound IBAN: a wrong code would misdirect money."""
    iban = sound_iban(method.account)
    if amount.currency != "EUR" or not 0 < amount.minor <= _LARGEST or iban is None:
        return None
    name = (method.account_name or shop_name).encode()[:70].decode(errors="ignore")
    code = make_epc_qr(name, iban, amount.decimal, text=reference, encoding="utf-8")
    return str(code.svg_data_uri(light="#fff"))
