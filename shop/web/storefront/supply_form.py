"""The form on which a supply's items, date, term and delivery are changed."""

from dataclasses import asdict, replace
from datetime import date

from flask import request
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from sqlalchemy.orm import contains_eager
from wtforms import DateField, SelectChoice, SelectField
from wtforms.validators import Optional

from shop.audit.log import Actor
from shop.catalog.models import Product, Variant
from shop.core.contact import Address
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.text import whole_number
from shop.core.transactions import transaction
from shop.sales.renewing import supplies
from shop.sales.renewing.next_delivery import SACHETS_ON_SALE, method_of, methods_for
from shop.shops.current import current_shop
from shop.shops.formats import format_money
from shop.shops.phrases import translated, translated_label
from shop.shops.selling_rules import ShippingMethod
from shop.subscriptions.models import Subscription, Supply
from shop.web.storefront.address_form import ADDRESS_FIELDS, AddressForm

_MOST_TO_ADD = 200


class SupplyForm(AddressForm):
    add = SelectField(_l("Add an item"), validate_choice=False)
    deliver_on = DateField(_l("Next delivery"), [Optional()])
    term_days = SelectField(_l("Deliver every"), coerce=int)
    shipping = SelectField(_l("Shipping"), validate_choice=False)

    def __init__(self, subscription: Subscription, supply: Supply) -> None:
        shop, method = current_shop(), method_of(supply)
        stored = {
            "name": supply.name,
            **(asdict(supply.address) if supply.address else {}),
            "deliver_on": subscription.ends_at and shop.day_of(subscription.ends_at),
            "term_days": supply.term_days,
            "shipping": method.id if method else "",
        }
        super().__init__(data=stored)
        self._subscription, self._supply = subscription, supply
        # Someone who picks it up can leave the address empty.
        self.has_address = bool(supply.address or self["street"].data)
        if not self.has_address:
            self.make_optional("name", *ADDRESS_FIELDS)
        terms = sorted({supply.term_days, *(term.days for term in shop.supply_terms)})
        self.term_days.choices = [
            SelectChoice(str(days), _("%(days)d days", days=days)) for days in terms
        ]
        self.add.choices = [SelectChoice("", _("Nothing more")), *self._items_to_add()]
        self.shipping.choices = self._methods()

    def mistakes(self) -> list[Refusal]:
        return super().mistakes() if self.has_address else []

    @transaction()
    def save(self, by: Actor | None) -> None:
        quantities = {
            item.variant_id: -1 if (number := whole_number(typed)) is None else number
            for item in self._supply.items
            if (typed := request.form.get(f"quantity-{item.variant_id}")) is not None
        }
        if added := whole_number(self.add.data):
            quantities.setdefault(added, 1)
        supplies.change_items(self._subscription, quantities, by=by)
        supplies.change_supply(
            self._subscription,
            term_days=self.term_days.data,
            address=self.address() if self.has_address else None,
            shipping=self._chosen_method(),
            by=by,
        )
        # A page that was left open must not bring back a date that has since moved on.
        day: date | None = self.deliver_on.data
        if day and "deliver_on" in request.form and str(day) != request.form.get("shown_day"):
            supplies.move_delivery(self._subscription, day, by=by)

    def _chosen_method(self) -> str | None:
        """One that was only shown, for a supply that has none, is no choice of the customer's."""
        method = method_of(self._supply)
        return None if method and method.id == self.shipping.data else self.shipping.data

    def _items_to_add(self) -> list[SelectChoice]:
        others = SACHETS_ON_SALE.where(Variant.id.not_in(i.variant_id for i in self._supply.items))
        listed = others.options(contains_eager(Variant.product)).order_by(Product.title, Variant.id)
        return [
            SelectChoice(str(each.id), _name_of(each))
            for each in db.session.scalars(listed.limit(_MOST_TO_ADD))
        ]

    def _methods(self) -> list[SelectChoice]:
        """For the address as it is typed. Without one, the shop's own country stands in."""
        at_home = Address("", "", "", "", current_shop().country)
        address = self.address() if self.has_address else at_home
        methods = methods_for(replace(self._supply, address=address))
        choices = [SelectChoice(each.id, _with_price(each)) for each in methods]
        is_chosen = any(each.id == self.shipping.data for each in methods)
        return choices if is_chosen or not choices else [SelectChoice("", _("Choose")), *choices]


def _name_of(variant: Variant) -> str:
    name = f"{translated(variant.product.title)} {translated_label(variant.label)}".strip()
    return f"{name} · {_('%(amount)s a month', amount=format_money(variant.price))}"


def _with_price(method: ShippingMethod) -> str:
    price = format_money(method.price) if method.price else _("Free")
    return f"{translated(method.name)} · {price}"
