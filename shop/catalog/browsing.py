"""What a customer can see of the catalogue."""

from collections.abc import Collection
from enum import StrEnum

from sqlalchemy import ColumnExpressionArgument, Select, Subquery, func, literal, select, union_all
from sqlalchemy.orm import defer, joinedload, selectinload

from shop.catalog.kitchens import Kitchen
from shop.catalog.models import Category, Listing, Product, Variant
from shop.catalog.search.finding import Conditions, ranks
from shop.core.db import db
from shop.core.errors import NotFound
from shop.core.paging import Page, page_of
from shop.core.scope import every, first

PAGE_SIZE = 12

IS_GOODS = Product.kitchen_id.is_(None)
ON_SALE = (Product.listing == Listing.PUBLISHED) & Product.variants.any(~Variant.archived)
IN_STOCK = Product.variants.any(~Variant.archived & Variant.stock.is_distinct_from(0))
_FOR_CARDS = select(Product).options(
    joinedload(Product.variants),
    defer(Product.description_html),
    defer(Product.description_typed),
    defer(Product.search_text),
)


class Sort(StrEnum):
    NEWEST = "newest"
    CHEAPEST = "cheapest"
    DEAREST = "dearest"


_ORDERS: dict[Sort | None, tuple[ColumnExpressionArgument[int], ...]] = {
    None: (Product.id,),
    Sort.NEWEST: (Product.id.desc(),),
    Sort.CHEAPEST: (Product.lowest_price, Product.id),
    Sort.DEAREST: (Product.lowest_price.desc(), Product.id.desc()),
}


def _on_sale(*conditions: ColumnExpressionArgument[bool]) -> Select[Product]:
    query = select(Product).where(ON_SALE, *conditions).order_by(Product.id)
    return query.options(selectinload(Product.variants))


def categories() -> list[Category]:
    return every(Category, order_by=Category.position)


def matching(search: str) -> list[ColumnExpressionArgument[bool]]:
    return [*ranks(search)[-1]]


def browse(
    *,
    category: Category | None,
    search: str,
    page: int,
    sort: Sort | None = None,
    in_stock: bool = False,
) -> Page[Product]:
    """With no other order asked for, the best matches come first."""
    wanted: Conditions = [ON_SALE, IS_GOODS]
    wanted += [Product.category_id == category.id] if category else []
    wanted += [IN_STOCK] if in_stock else []
    query = _FOR_CARDS
    found = ranks(search)
    if sort or len(found) == 1:
        query = query.where(*wanted, *found[-1]).order_by(*_ORDERS[sort])
    else:
        best = _best([[*wanted, *rank] for rank in found], max(page, 1) * PAGE_SIZE + 1)
        query = query.join(best, best.c.id == Product.id).order_by(best.c.rank, Product.id)
    return page_of(query, page, PAGE_SIZE)


def _best(found: list[Conditions], count: int) -> Subquery:
    """The first `count` overall are among the first `count` of each rank."""
    firsts = (
        select(Product.id, literal(number).label("rank")).where(*rank).order_by(Product.id)
        for number, rank in enumerate(found)
    )
    every_rank = union_all(*(select(each.limit(count).subquery()) for each in firsts)).subquery()
    ranked = select(every_rank.c.id, func.min(every_rank.c.rank).label("rank"))
    return ranked.group_by(every_rank.c.id).subquery()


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
    others = _FOR_CARDS.where(ON_SALE, IS_GOODS, IN_STOCK).order_by(Product.id).limit(count)
    found: list[Product] = []
    if category_id:
        related = others.where(Product.category_id == category_id, Product.id.not_in(besides))
        found += db.session.scalars(related).unique()
    if len(found) < count:
        found += db.session.scalars(
            others.where(Product.id.not_in([*besides, *(p.id for p in found)]))
        ).unique()
    return found[:count]
