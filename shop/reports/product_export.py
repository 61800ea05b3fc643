"""Goods as rows that the product import reads back unchanged."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any
from urllib.parse import urljoin

from sqlalchemy import case, select

from shop.catalog.browsing import IS_GOODS
from shop.catalog.models import Category, Product, Variant
from shop.catalog.pictures import WIDTHS, picture_for
from shop.core.db import db
from shop.core.money import Money
from shop.imports.products.cells import UNTRACKED
from shop.reports.period import Period
from shop.reports.spreadsheet import Cell, Rows, batches
from shop.shops.current import current_shop, shop_url

_PRODUCT = {
    "Handle": Product.slug,
    "Title": Product.title,
    "Category": Category.name,
    "Listing": Product.listing,
    "Tax class": Product.tax_class,
    "Needs shipping": Product.needs_shipping,
    "Summary": Product.summary,
    "Description": Product.description_html,
}
_VARIANT = ("SKU", "Price", "Original price", "Stock", "Pack kind", "Capsules", "Variant archived")


def products(_period: Period) -> Rows:
    """A row for each variant. As in Shopify's files, the first carries the product's details."""
    option_sets = db.session.scalars(select(Variant.options).distinct())
    most_options = max([1, *{len(options) for options in option_sets}])
    options = [f"Option{n + 1} {part}" for n in range(most_options) for part in ("Name", "Value")]
    names = list(_PRODUCT)
    yield (
        *names[:2],
        *options,
        *_VARIANT,
        *names[2:],
        "Pictures",
        "Stock at export",
        "Variant image",
    )
    media = urljoin(shop_url(current_shop()), f"/media/{current_shop().id}/")
    columns: dict[str, Any] = dict(_PRODUCT)
    if classes := current_shop().tax_class_names:
        columns["Tax class"] = case(classes, value=Product.tax_class, else_=Product.tax_class)
    query = select(Product.id, Product.pictures, *columns.values()).outerjoin(Product.category)
    for batch in batches(query.where(IS_GOODS), Product.id):
        variants = _variants([row[0] for row in batch])
        for product_id, pictures, slug, title, *details in batch:
            details.append(" ".join(media + each.file_name(WIDTHS[-1]) for each in pictures))
            for variant in variants[product_id]:
                stock = UNTRACKED if variant.stock is None else variant.stock
                chosen = [text for pair in variant.options.items() for text in pair]
                chosen += [""] * (len(options) - len(chosen))
                own = picture_for(pictures, variant.options)
                image = media + own.file_name(WIDTHS[-1]) if own and own.shows else ""
                cells = _variant_cells(variant, stock)
                yield (slug, title, *chosen, *cells, *details, stock, image)
                details = [None] * len(details)


def _variants(product_ids: list[int]) -> dict[int, list[Any]]:
    query = select(
        *(Variant.product_id, Variant.options, Variant.sku, Variant.price, Variant.original_price),
        *(Variant.stock, Variant.pack, Variant.capsules, Variant.archived),
    ).order_by(Variant.product_id, Variant.id)
    variants = defaultdict(list)
    for variant in db.session.execute(query.where(Variant.product_id.in_(product_ids))):
        variants[variant.product_id].append(variant)
    return variants


def _variant_cells(variant: Any, stock: Cell) -> Sequence[Cell]:
    currency = current_shop().currency
    original = Money(variant.original_price, currency) if variant.original_price else None
    return (
        *(variant.sku, Money(variant.price, currency), original, stock),
        *(variant.pack, variant.capsules, variant.archived),
    )
