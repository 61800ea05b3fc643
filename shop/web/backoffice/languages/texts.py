"""Every text of the merchant's that customers read, by topic."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.accounts.roles import Permission
from shop.catalog.browsing import categories
from shop.catalog.kitchens import Zone, open_kitchens
from shop.catalog.markup import to_text
from shop.catalog.models import Pack, Product, Variant
from shop.core.scope import every, first
from shop.payments.providers import provider_label
from shop.plans.models import Plan
from shop.shops.current import current_shop
from shop.shops.pages import InfoPage
from shop.web.labels import label


@dataclass(frozen=True)
class Text:
    # The record that it is part of, as staff know it.
    heading: str
    # Stays the same when the text is reworded.
    place: str
    source: str
    is_long: bool = False
    # As the merchant typed it, if that is not what is stored.
    typed: str = ""


@dataclass(frozen=True)
class Topic:
    title: Any
    texts: Callable[[], Iterable[Text]]
    # As for changing the texts themselves.
    permission: Permission = Permission.MANAGE_CATALOGUE


def worth_translating(texts: Iterable[Text]) -> list[Text]:
    """Each once, and no bare numbers."""
    found: dict[str, Text] = {}
    for text in texts:
        if any(char.isalpha() for char in text.source):
            found.setdefault(text.source, text)
    return list(found.values())


def may_be_in(text: Text, language: str) -> bool:
    """By its script. Latin letters are taken for English, except in a Dutch shop."""
    for code, letters in (("bn", "[\u0980-\u09ff]"), ("hi", "[\u0904-\u0939]")):
        if re.search(letters, text.source):
            return language == code
    return language == ("nl" if current_shop().language == "nl" else "en")


def of_product(product: Product) -> Iterator[Text]:
    title, place, html = product.title, f"product {product.id}", product.description_html
    yield Text(title, f"{place} title", title)
    yield Text(title, f"{place} summary", product.summary, is_long=True)
    typed = product.description_typed or to_text(html)
    yield Text(title, f"{place} description", html, is_long=True, typed=typed)
    for name, values in product.option_lists.items():
        yield from (Text(title, f"option {each}", each) for each in (name, *values))


def _of_categories() -> Iterator[Text]:
    return (Text(_("Categories"), f"category {each.id}", each.name) for each in categories())


def _of_plans() -> Iterator[Text]:
    for plan in every(Plan, ~Plan.archived, order_by=Plan.position):
        name, place = plan.name, f"plan {plan.id}"
        yield Text(name, f"{place} name", name)
        yield Text(name, f"{place} description", plan.description, is_long=True)
        yield Text(name, f"{place} badge", label(plan.badge))
        yield from (Text(name, f"{place} {n}", each) for n, each in enumerate(plan.highlights))


def _of_kitchens() -> Iterator[Text]:
    for kitchen in open_kitchens():
        yield Text(kitchen.name, f"kitchen {kitchen.id} name", kitchen.name)
        yield Text(kitchen.name, f"kitchen {kitchen.id} about", kitchen.description, is_long=True)
    yield from (Text(_("Delivery zones"), f"zone {each.id}", each.name) for each in every(Zone))


def _of_delivery() -> Iterator[Text]:
    shop = current_shop()
    in_areas = (method for area in shop.delivery_areas for method in area.methods)
    for number, method in enumerate((*shop.shipping_methods, *in_areas)):
        yield Text(method.name, f"delivery {number} name", method.name)
        yield Text(method.name, f"delivery {number} description", method.description)


def _of_payment() -> Iterator[Text]:
    for method in current_shop().payment_methods:
        name = str(provider_label(method.provider))
        yield Text(name, f"payment {method.provider}", method.instructions, is_long=True)


def _of_pages() -> Iterator[Text]:
    for page in every(InfoPage):
        yield Text(page.title, f"page {page.id} title", page.title)
        yield Text(page.title, f"page {page.id} body", page.body, is_long=True)


def _of_shop() -> Iterator[Text]:
    shop = current_shop()
    yield Text(_("Tagline"), "tagline", shop.tagline)
    yield Text(_("Name of the tax"), "tax", shop.tax_name)
    if first(Variant, Variant.pack == Pack.SACHETS):
        for term in shop.supply_terms:
            for number, feature in enumerate(term.features):
                yield Text(_("Supply terms"), f"term {term.days} {number}", feature)


# Products come a page at a time, so they are not among these.
TOPICS = {
    "categories": Topic(_l("Categories"), _of_categories),
    "plans": Topic(_l("Plans"), _of_plans),
    "kitchens": Topic(_l("Kitchens"), _of_kitchens),
    "delivery": Topic(_l("Delivery"), _of_delivery, Permission.MANAGE_SHOP),
    "payment": Topic(_l("Payment instructions"), _of_payment, Permission.MANAGE_SHOP),
    "pages": Topic(_l("Policy pages"), _of_pages, Permission.MANAGE_SHOP),
    "shop": Topic(_l("Shop"), _of_shop, Permission.MANAGE_SHOP),
}
