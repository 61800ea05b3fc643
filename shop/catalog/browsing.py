"""What a customer can see of the catalogue."""

from collections.abc import Collection
from enum import StrEnum
from functools import cache, lru_cache

from sqlalchemy import ColumnExpressionArgument, Select, bindparam, func, literal, select, union_all
from sqlalchemy.orm import contains_eager, defer, joinedload, selectinload

from shop.catalog.kitchens import Kitchen
from shop.catalog.models import Category, Listing, Product, Variant
from shop.catalog.search.finding import Conditions, ranks
from shop.core.db import db
from shop.core.errors import NotFound
from shop.core.paging import Page, page_of, paged, read_page
from shop.core.scope import prepared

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
_CATEGORIES = prepared(select(Category).order_by(Category.position, Category.id))
_GOODS_AT = prepared(
    select(Product)
    .where(ON_SALE, IS_GOODS, Product.slug == bindparam("slug"))
    .options(joinedload(Product.variants))
)
_VARIANT_ON_SALE = prepared(
    select(Variant)
    .join(Variant.product)
    .where(Variant.id == bindparam("id"), ~Variant.archived, Product.listing == Listing.PUBLISHED)
    .options(contains_eager(Variant.product))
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
    return list(db.session.scalars(_CATEGORIES))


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
    category_id = category.id if category else None
    if not search.strip():
        return read_page(_shelf(category_id, in_stock, sort, page), page, PAGE_SIZE)
    wanted, found = _wanted(category_id, in_stock), ranks(search)
    if sort or len(found) == 1:
        query = _FOR_CARDS.where(*wanted, *found[-1]).order_by(*_ORDERS[sort])
    else:
        query = _ranked([[*wanted, *rank] for rank in found], max(page, 1) * PAGE_SIZE + 1)
    return page_of(query, page, PAGE_SIZE)


def _wanted(category_id: int | None, in_stock: bool) -> Conditions:
    wanted: Conditions = [ON_SALE, IS_GOODS]
    wanted += [Product.category_id == category_id] if category_id else []
    return [*wanted, IN_STOCK] if in_stock else wanted


@lru_cache(maxsize=128)
def _shelf(
    category_id: int | None, in_stock: bool, sort: Sort | None, page: int
) -> Select[Product]:
    """The statement is kept, and not its rows: building it costs more than running it."""
    query = _FOR_CARDS.where(*_wanted(category_id, in_stock)).order_by(*_ORDERS[sort])
    return prepared(paged(query, page, PAGE_SIZE))


def _ranked(found: list[Conditions], count: int) -> Select[Product]:
    """The first `count` overall are among the first `count` of each rank."""
    firsts = (
        select(Product.id, literal(number).label("rank")).where(*rank).order_by(Product.id)
        for number, rank in enumerate(found)
    )
    every_rank = union_all(*(select(each.limit(count).subquery()) for each in firsts)).subquery()
    ranked = select(every_rank.c.id, func.min(every_rank.c.rank).label("rank"))
    best = ranked.group_by(every_rank.c.id).subquery()
    return _FOR_CARDS.join(best, best.c.id == Product.id).order_by(best.c.rank, Product.id)


def goods_at(slug: str) -> Product:
    if (product := db.session.scalars(_GOODS_AT, {"slug": slug}).unique().one_or_none()) is None:
        raise NotFound
    return product


def product_on_sale(*conditions: ColumnExpressionArgument[bool]) -> Product:
    if (product := db.session.scalars(_on_sale(*conditions)).first()) is None:
        raise NotFound
    return product


def variant_on_sale(variant_id: int) -> Variant | None:
    return db.session.scalars(_VARIANT_ON_SALE, {"id": variant_id}).first()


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
    wanted = {"besides": list(besides), "category_id": category_id}
    return list(db.session.scalars(_suggested(count, bool(category_id)), wanted).unique())


@cache
def _suggested(count: int, by_category: bool) -> Select[Product]:
    others = [ON_SALE, IS_GOODS, IN_STOCK, Product.id.not_in(bindparam("besides", expanding=True))]
    if not by_category:
        return prepared(_FOR_CARDS.where(*others).order_by(Product.id).limit(count))
    related = [*others, Product.category_id == bindparam("category_id")]
    return prepared(_ranked([related, others], count).limit(count))
