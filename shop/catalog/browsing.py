"""What a customer can see of the catalogue."""

from collections.abc import Collection

from sqlalchemy import ColumnExpressionArgument, Select, select
from sqlalchemy.orm import selectinload

from shop.catalog.kitchens import Kitchen
from shop.catalog.models import Category, Listing, Product, Variant
from shop.core.db import db
from shop.core.errors import NotFound
from shop.core.paging import Page, page_of
from shop.core.scope import every, first
from shop.core.text import fold

PAGE_SIZE = 12
_MOST_SEARCH_WORDS = 8

IS_GOODS = Product.kitchen_id.is_(None)
ON_SALE = (Product.listing == Listing.PUBLISHED) & Product.variants.any(~Variant.archived)


def _on_sale(*conditions: ColumnExpressionArgument[bool]) -> Select[Product]:
    query = select(Product).where(ON_SALE, *conditions).order_by(Product.id)
    return query.options(selectinload(Product.variants))


def categories() -> list[Category]:
    return every(Category, order_by=Category.position)


def matching(search: str) -> list[ColumnExpressionArgument[bool]]:
    words = fold(search).split()[:_MOST_SEARCH_WORDS]
    return [Product.search_text.contains(word, autoescape=True) for word in words]


def browse(*, category: Category | None, search: str, page: int) -> Page[Product]:
    in_category = [Product.category_id == category.id] if category else []
    return page_of(_on_sale(IS_GOODS, *in_category, *matching(search)), page, PAGE_SIZE)


def product_on_sale(*conditions: ColumnExpressionArgument[bool]) -> Product:
    if (product := db.session.scalars(_on_sale(*conditions)).first()) is None:
        raise NotFound
    return product


def variant_on_sale(variant_id: int) -> Variant | None:
    published = Variant.product.has(Product.listing == Listing.PUBLISHED)
    return first(Variant, Variant.id == variant_id, ~Variant.archived, published)


def variants_of_products(product_ids: Collection[int]) -> set[tuple[int, int]]:
    """Pairs of variant id and product id."""
    pairs = select(Variant.id, Variant.product_id).where(Variant.product_id.in_(product_ids))
    return {(row[0], row[1]) for row in db.session.execute(pairs)}


def dishes_of(kitchen: Kitchen) -> list[Product]:
    return list(db.session.scalars(_on_sale(Product.kitchen_id == kitchen.id)))


def suggestions(
    besides: Collection[int], *, category_id: int | None = None, count: int = 4
) -> list[Product]:
    """Other goods that are in stock, from the same category first."""
    in_stock = Product.variants.any(~Variant.archived & Variant.stock.is_distinct_from(0))
    others = _on_sale(IS_GOODS, in_stock).limit(count)
    found: list[Product] = []
    if category_id:
        related = others.where(Product.category_id == category_id, Product.id.not_in(besides))
        found += db.session.scalars(related)
    if len(found) < count:
        found += db.session.scalars(
            others.where(Product.id.not_in([*besides, *(p.id for p in found)]))
        )
    return found[:count]
