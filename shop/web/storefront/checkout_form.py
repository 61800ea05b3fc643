"""Who is ordering, and where it goes."""

from dataclasses import replace
from typing import Any

from flask import request
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.core.contact import clean_email, valid_phone
from shop.core.errors import Refusal
from shop.payments.providers import CASH
from shop.sales.quoting.buyer import Buyer
from shop.shops.current import current_shop
from shop.shops.selling_rules import ContactNeeded
from shop.web.forms import email_field, phone_field, text_field
from shop.web.sessions import viewer
from shop.web.storefront.address_form import ADDRESS_FIELDS, AddressForm
from shop.web.storefront.business_form import BusinessForm


class CheckoutForm(AddressForm, BusinessForm):
    email = email_field(hint=_l("We send your order link here."))
    phone = phone_field()
    note = text_field(_l("Note for the shop"))

    def __init__(self, *, delivered: bool, **arguments: Any) -> None:
        super().__init__(**arguments)
        needed = current_shop().contact_needed
        self.phone_first = needed is not ContactNeeded.EMAIL
        self["phone"].flags.required = needed is ContactNeeded.PHONE
        if viewer():
            del self.email
        elif self.phone_first:
            self.make_optional("email")
        if needed is ContactNeeded.EITHER and not viewer():
            self["phone"].description = _("A phone number or an email is enough.")
        for name in () if delivered else ADDRESS_FIELDS:
            delattr(self, name)

    def mistakes(self) -> list[Refusal]:
        found = super().mistakes()
        for read in (self._email, self._phone):
            try:
                read()
            except Refusal as mistake:
                found.append(mistake)
        if not self["phone"].data and (why := self._why_a_phone()):
            found.append(Refusal(why, field="phone"))
        return found

    def buyer(self) -> Buyer:
        return replace(
            self.for_business(Buyer.of(viewer())),
            email=self._email(),
            name=self["name"].data,
            phone=self._phone(),
            address=self.address() if "street" in self else None,
            note=self["note"].data,
        )

    def _email(self) -> str | None:
        if "email" not in self:
            return Buyer.of(viewer()).email
        return clean_email(self["email"].data) if self["email"].data else None

    def _phone(self) -> str:
        country = self["country"].data if "country" in self else current_shop().country
        return valid_phone(self["phone"].data, country) if self["phone"].data else ""

    def _why_a_phone(self) -> str | None:
        if self["phone"].flags.required or "meal_day" in request.form:
            return _("Fill this in.")
        if self.is_checked and request.form.get("provider") == CASH.key:
            return _("The courier needs a phone number for cash on delivery.")
        if self.phone_first and "email" in self and not self["email"].data:
            return _("Enter a phone number or an email.")
        return None
