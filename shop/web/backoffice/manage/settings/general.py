"""The shop's name, look, place and address."""

from dataclasses import dataclass
from typing import Any

from flask import request
from flask_babel import lazy_gettext as _l
from wtforms import ColorField, FileField
from wtforms.validators import Regexp

from shop.catalog.models import Variant
from shop.catalog.pictures import Picture, store_picture
from shop.core.contact import clean_email
from shop.core.scope import first
from shop.operations.host_names import ask_for_host, proof_link
from shop.orders.models import Order
from shop.plans.models import PlanPrice
from shop.shops.languages import LANGUAGES
from shop.shops.models import Shop
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.fields import (
    PickField,
)
from shop.web.backoffice.manage.settings.topic import Topic
from shop.web.forms import Form, email_field, line_field, phone_field, text_field


class ShopForm(Form):
    name = line_field(_l("Name"), most=80)
    tagline = line_field(_l("Tagline"), optional=True, hint=_l("The headline of your home page."))
    colour = ColorField(
        _l("Colour"), [Regexp(r"#[0-9a-f]{6}\Z")], filters=[lambda c: (c or "").lower()]
    )
    new_logo = FileField(_l("Logo"), render_kw={"accept": "image/*"})
    contact_email = email_field(_l("Contact email"), optional=True)
    contact_phone = phone_field(_l("Contact phone"))
    country = PickField(_l("Country"), options.countries)
    time_zone = PickField(_l("Time zone"), options.time_zones)
    currency = PickField(_l("Currency"), options.currencies)
    language = PickField(_l("Language"), LANGUAGES.items)
    host = line_field(
        _l("Own host name"),
        optional=True,
        hint=_l("Such as shop.example.com, pointed at this server."),
    )
    legal_details = text_field(
        _l("Address"),
        rows=3,
        hint=_l("Printed on invoices and the contact page. Tax numbers go under Invoices."),
    )


@dataclass
class _TypedHost:
    """The name that the owner last asked for, whether or not it is in use yet."""

    shop: Shop

    @property
    def host(self) -> str | None:
        return self.shop.wanted_host or self.shop.host

    @host.setter
    def host(self, typed: str) -> None:
        ask_for_host(self.shop, typed)


class General(Topic):
    title, form_class = _l("Shop"), ShopForm

    def holder(self, record: Shop, field: str) -> Any:
        return _TypedHost(record) if field == "host" else record

    def context(self, record: Shop) -> dict[str, Any]:
        return {"proof_link": record.wanted_host and proof_link(record)}

    def left_out(self, record: Shop) -> tuple[str, ...]:
        """Once anything has a price, another currency would change what that price means."""
        return ("currency",) if first(Variant) or first(PlanPrice) or first(Order) else ()

    def read_uploads(self, form: Form) -> Picture | None:
        file = form["new_logo"].data
        return store_picture(file, field="new_logo") if file else None

    def finish(self, record: Shop, uploads: Picture | None) -> None:
        if record.contact_email:
            record.contact_email = clean_email(record.contact_email, field="contact_email")
        if uploads or "remove_logo" in request.form:
            record.logo = uploads.name if uploads else ""
