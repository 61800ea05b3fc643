"""Transaction ids, as people type or paste them."""

import re
import unicodedata

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.text import ascii_digits, one_line
from shop.payments.providers import PROVIDERS

LONGEST = 64

_LABELLED = re.compile(
    r"\b(?:trx ?id|txn ?id|transaction id|utr(?: no)?|upi(?: ref(?:erence)?)?(?: no)?|rrn)\b"
    r"[ .:#-]*(?:/P2[AM]/)?((?=[A-Z]*[0-9])[A-Z0-9]{6,40}|[A-Z]{8,10})\b",
    re.IGNORECASE,
)


def clean_transaction_id(typed: str) -> str:
    """Takes the id alone, or the whole confirmation message."""
    text = one_line(ascii_digits(typed))
    # The payer's own reference comes earlier in a message, and can imitate the label.
    if " " in text and (found := labelled_ids(text)):
        text = found[-1]
    if not transaction_key(text):
        message = _("Enter the transaction id from your payment confirmation.")
        raise Refusal(message, field="transaction_id")
    if len(text) > LONGEST:
        message = _("No transaction id was found in that text. Enter the id alone.")
        raise Refusal(message, field="transaction_id")
    return text


def transaction_key(transaction_id: str) -> str:
    """The form in which ids are compared: case, punctuation and zero padding do not count."""
    plain = _plain(transaction_id)
    return (plain.lstrip("0") or "0") if plain.isdigit() else plain


def labelled_ids(text: str) -> list[str]:
    """Whatever follows a label such as TrxID or UTR."""
    return _LABELLED.findall(text)


def rail_of(provider: str) -> str:
    """Ids are unique on a rail. A UPI payment shows on the bank's statement under the same id."""
    return "bank" if provider == "upi" else provider


def providers_beside(provider: str) -> list[str]:
    return [key for key in PROVIDERS if rail_of(key) == rail_of(provider)] or [provider]


def looks_unusual(provider: str, transaction_id: str) -> bool:
    pattern = PROVIDERS[provider].id_pattern if provider in PROVIDERS else ""
    return bool(pattern) and not re.fullmatch(pattern, _plain(transaction_id))


def _plain(transaction_id: str) -> str:
    if transaction_id.isascii() and transaction_id.isalnum():
        return transaction_id.upper()
    plain = unicodedata.normalize("NFKC", ascii_digits(transaction_id))
    return "".join(char for char in plain if char.isalnum()).upper()
