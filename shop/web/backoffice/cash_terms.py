"""The fields that cash on delivery adds to its page under Payment methods."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from wtforms import BooleanField

from shop.shops.selling_rules import Advance, CashTerms
from shop.web.backoffice.editing.fields import MoneyField, PickField

_ADVANCES = {
    Advance.NONE: "Nothing",
    Advance.DELIVERY: "The delivery charge",
    Advance.FIXED: "A fixed amount",
}


def cash_fields() -> dict[str, Any]:
    return {
        "fee": MoneyField("Fee", blank=0, hint="Added to an order that is paid at the door."),
        "advance": PickField(
            "To pay in advance",
            _ADVANCES.items,
            hint="It comes by wallet or bank before the parcel goes, and comes off the cash.",
        ),
        "advance_amount": MoneyField(
            "The fixed amount", blank=0, hint="Only if you chose that above."
        ),
        "confirm_by_phone": BooleanField("Ring each customer before sending"),
    }


def cash_terms_in(typed: Mapping[str, Any]) -> CashTerms:
    return CashTerms(**{each.name: typed[each.name] for each in fields(CashTerms)})
