"""The catalogue as plain values, and finding a draft's product and variants in it."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any

from flask_babel import gettext as _
from sqlalchemy import select

from shop.catalog.models import Category, Product, Variant
from shop.catalog.options import options_key
from shop.core.db import db
from shop.core.text import fold, slugify
from shop.imports.products.drafts import ProductDraft
from shop.imports.tables import Unreadable

Values = dict[str, Any]

_PRODUCTS = select(
    *(Product.id, Product.slug, Product.title, Product.summary, Product.description_html),
    *(Product.listing, Product.tax_class, Product.needs_shipping, Product.kitchen_id),
    Product.pictures,
    Category.name.label("category"),
).outerjoin(Product.category)
_VARIANTS = select(
    *(Variant.id, Variant.product_id, Variant.sku, Variant.options, Variant.pack),
    *(Variant.capsules, Variant.price, Variant.original_price, Variant.stock, Variant.archived),
    Variant.stock_taken,
)


class Catalogue:
    def __init__(self) -> None:
        products = sorted(_values(_PRODUCTS), key=lambda product: product["id"])
        goods = {product["id"]: product for product in products if not product["kitchen_id"]}
        self._by_slug = {product["slug"]: product for product in products}
        self._taken = set(self._by_slug)
        self._suffixes: dict[str, int] = {}
        self._by_title: dict[str, list[Values]] = defaultdict(list)
        self._by_sku: dict[str, dict[int, Values]] = defaultdict(dict)
        self.variants: dict[int, list[Values]] = defaultdict(list)
        for product in goods.values():
            self._by_title[fold(product["title"])].append(product)
        for variant in sorted(_values(_VARIANTS), key=lambda variant: variant["id"]):
            if owner := goods.get(variant["product_id"]):
                self.variants[owner["id"]].append(variant)
                if variant["sku"]:
                    self._by_sku[fold(variant["sku"])][owner["id"]] = owner

    def find(self, draft: ProductDraft) -> Values | None:
        """By handle if the file has handles; else by SKU; else by title."""
        if draft.handle:
            product = self._by_slug.get(draft.handle)
            if product and product["kitchen_id"]:
                raise Unreadable(_("A kitchen's dish has this handle. Choose another."))
            return product
        title = fold(draft.values.get("title", ""))
        skus = [fold(each.values["sku"]) for each in draft.variants if "sku" in each.values]
        found = [*{k: v for sku in skus for k, v in self._by_sku.get(sku, {}).items()}.values()]
        if len(found) > 1:
            found = [product for product in found if fold(product["title"]) == title] or found
        elif not found:
            found = self._by_title.get(title, [])
            if skus and not any("options" in each.values for each in draft.variants):
                # The same name under another SKU is another product.
                found = [p for p in found if not all(v["sku"] for v in self.variants[p["id"]])]
        if len(found) > 1:
            raise Unreadable(_("Several products fit this row. Add a Handle column to say which."))
        return found[0] if found else None

    def reserve(self, handles: set[str]) -> None:
        self._taken |= handles

    def new_slug(self, title: str) -> str:
        slug = stem = slugify(title)[:90].strip("-") or "product"
        while slug in self._taken:
            self._suffixes[stem] = self._suffixes.get(stem, 1) + 1
            slug = f"{stem}-{self._suffixes[stem]}"
        self._taken.add(slug)
        return slug


def _values(query: Any) -> list[Values]:
    result = db.session.execute(query)
    names = list(result.keys())
    return [dict(zip(names, row, strict=True)) for row in result]


def _options(values: Values) -> Hashable:
    return options_key(values.get("options", {}))


def _sku(values: Values) -> str:
    return fold(values.get("sku", ""))


# From the surest sign that two variants are the same one to the weakest. An empty key fits none.
_LIKENESSES: tuple[Callable[[Values], Hashable], ...] = (
    lambda v: (_options(v), _sku(v), v.get("pack"), v.get("capsules"), bool(v.get("archived"))),
    lambda v: (_options(v), _sku(v)),
    _options,
    _sku,
)


def pair_variants(drafts: list[Values], stored: list[Values]) -> list[Values | None]:
    """For each draft, the stored variant that it updates."""
    if len(drafts) == len(stored) == 1 and not (_options(drafts[0]) and _options(stored[0])):
        return [stored[0]]
    pairs: list[Values | None] = [None] * len(drafts)
    free = {variant["id"]: variant for variant in stored}
    for likeness in _LIKENESSES:
        alike: dict[Hashable, list[Values]] = defaultdict(list)
        for variant in sorted(free.values(), key=lambda variant: variant["archived"]):
            alike[likeness(variant)].append(variant)
        for index, draft in enumerate(drafts):
            if pairs[index] is None and (key := likeness(draft)) and alike[key]:
                pairs[index] = free.pop(alike[key].pop(0)["id"])
    return pairs
