"""What the forms for taking an order and for editing one share. They keep nothing on the server."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flask import request
from sqlalchemy import and_, select
from sqlalchemy.orm import contains_eager

from shop.carts.selection import MOST_LINES, MOST_UNITS, Choice
from shop.catalog.browsing import IS_GOODS, matching
from shop.catalog.models import Listing, Pack, Product, Variant
from shop.core.contact import clean_email, phone_as_stored, valid_phone
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.core.text import search_key, whole_number
from shop.orders.models import Order
from shop.shops.current import current_shop
from shop.web.backoffice.small_forms import typed, typed_amount
from shop.web.forms import email_field, phone_field, text_field
from shop.web.storefront.address_form import AddressForm

MOST_FOUND = 12
_MOST_LOOKED_AT = 300


class DetailsForm(AddressForm):
    """Staff have the customer's word for the address, so it is not second-guessed."""

    phone = phone_field()
    email = email_field(optional=True)
    note = text_field("Note")

    def __init__(self, **arguments: Any) -> None:
        super().__init__(local=True, **arguments)
        self.is_checked = self["postal_code"].flags.required = False
        self.make_optional("street", "city")
        self["street"].flags.required = True
        for field in self:
            # The browser would offer the staff member's own.
            field.render_kw = (field.render_kw or {}) | {"autocomplete": "off"}

    def contact(self, known_phone: str = "") -> tuple[str | None, str]:
        """Its email and phone. A number that is on record already is not judged again."""
        email, phone = self["email"].data, self["phone"].data
        country = self["country"].data or current_shop().country
        stored = known_phone if phone == known_phone else phone_as_stored(phone, country)
        if stored and stored != known_phone and first(Order, Order.phone == stored) is None:
            stored = valid_phone(phone, country)
        return clean_email(email) if email else None, stored


@dataclass(frozen=True)
class TypedLines:
    """The items that staff have picked. A line's id is its variant's."""

    choices: tuple[Choice, ...]
    prices: dict[int, int]
    mistakes: list[Refusal]


def typed_lines(currency: str) -> TypedLines:
    form, mistakes = request.form, []
    quantities = {}
    for id_ in filter(None, map(whole_number, form.getlist("item")[:MOST_LINES])):
        quantity = whole_number(form.get(f"quantity-{id_}"))
        if quantity is None or quantity > MOST_UNITS:
            mistakes.append(Refusal(f"Choose a quantity from 1 to {MOST_UNITS}."))
        quantities[id_] = 1 if quantity is None else min(quantity, MOST_UNITS)
    if (added := whole_number(form.get("add"))) and len(quantities) < MOST_LINES:
        quantities[added] = min(quantities.get(added, 0) + 1, MOST_UNITS)
    quantities.pop(whole_number(form.get("remove")) or 0, None)
    known = select(Variant.id, Variant.product_id).where(Variant.id.in_(quantities))
    products = {row.id: row.product_id for row in db.session.execute(known)}
    choices = tuple(
        Choice(id_, products[id_], id_, count)
        for id_, count in quantities.items()
        if count and id_ in products
    )
    prices = {each.id: typed_price(f"price-{each.id}", currency, mistakes) for each in choices}
    return TypedLines(choices, {k: v for k, v in prices.items() if v is not None}, mistakes)


def typed_price(name: str, currency: str, mistakes: list[Refusal]) -> int | None:
    """Empty is the usual price."""
    try:
        return typed_amount(name, currency) if typed(name) else None
    except Refusal as mistake:
        mistakes.append(mistake)
        return None


def found_variants(form: Mapping[str, str], *, dishes: bool, supplies: bool) -> list[Variant]:
    """By SKU, or by words of the title, with any further words picking a size or colour."""
    text = "" if "add" in form else form.get("find", "")[:100].strip()
    words = search_key(text).split()[:8]
    on_sale = (
        select(Variant)
        .join(Variant.product)
        .options(contains_eager(Variant.product))
        .where(~Variant.archived, Product.listing == Listing.PUBLISHED)
        .where(
            *[IS_GOODS] * (not dishes),
            *[Variant.pack.is_distinct_from(Pack.SACHETS)] * (not supplies),
        )
        .order_by(Product.id, Variant.id)
        .limit(_MOST_LOOKED_AT)
    )
    for named in range(len(words), 0, -1):
        fits = and_(True, *matching(" ".join(words[:named]))) | (Variant.sku == text)
        if found := db.session.scalars(on_sale.where(fits)).all():
            return _with_options(list(found), words)[:MOST_FOUND]
    return []


def _with_options(variants: list[Variant], words: list[str]) -> list[Variant]:
    """Those whose options most of the words name."""
    scores = [sum(word in search_key(each.label).split() for word in words) for each in variants]
    best = max(scores)
    return [each for each, score in zip(variants, scores, strict=True) if score == best]


def is_only_pricing() -> bool:
    """Without scripts, these buttons post the form to have it shown again."""
    return not {"update", "add", "remove", "known"}.isdisjoint(request.form)
