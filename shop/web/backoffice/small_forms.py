"""Reading the forms that sit beside a button, and have no page of their own."""

from decimal import Decimal

from flask import request
from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.text import ascii_digits, one_line
from shop.web.backoffice.editing.fields import read_amount, read_number


def typed(name: str, if_missing: str = "", *, most: int = 1000) -> str:
    """One line. With `if_missing`, an empty one is refused in those words."""
    if not (text := one_line(request.form.get(name, ""))[:most]) and if_missing:
        raise Refusal(if_missing, field=name)
    return text


def reason_for_customer(*, most: int = 1000) -> str:
    return typed("reason", _("Give a reason. The customer will read it."), most=most)


def typed_amount(name: str, currency: str, *, if_empty: str = "") -> int:
    try:
        return read_amount(ascii_digits(typed(name, most=30)) or if_empty, currency)
    except ValueError as mistake:
        raise Refusal(str(mistake), field=name) from None


def typed_quantity(name: str) -> Decimal:
    """Empty is none."""
    try:
        return read_number(ascii_digits(typed(name, most=20)) or "0")
    except ValueError as mistake:
        raise Refusal(str(mistake)) from None
