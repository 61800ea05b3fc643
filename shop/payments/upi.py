"""Links that open a UPI app with the payment filled in."""

from urllib.parse import quote, urlencode

from shop.core.money import Money
from shop.shops.models import PaymentMethod


def upi_link(method: PaymentMethod, payee: str, amount: Money, reference: str) -> str:
    fields = {
        "pa": method.account,
        "pn": method.account_name or payee,
        "am": str(amount),
        "cu": amount.currency,
        "tr": reference,
        "tn": reference,
    }
    # UPI apps read a plus sign literally, so spaces go as %20.
    return f"upi://pay?{urlencode(fields, quote_via=quote, safe='@')}"
