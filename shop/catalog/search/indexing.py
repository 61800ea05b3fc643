"""Keeps each product's words and lowest price in step with it, in the transaction that changes it.

Changes through the models are noticed here. A bulk statement passes them by, so it calls `reindex`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from sqlalchemy import Connection, bindparam, event, inspect, literal_column, select, update
from sqlalchemy.orm import Session

from shop.catalog.models import Category, Product, Variant
from shop.catalog.search.tables import SPELLINGS, WORDS
from shop.catalog.search.words import indexed_words, spellings_of
from shop.core.db import db, upsert
from shop.core.scope import shop_scope
from shop.core.transactions import transaction
from shop.shops.phrases import every_translation

_BATCH = 2000
_LONGEST_SUMMARY = 600
_WATCHED: dict[type, tuple[str, ...]] = {
    Product: ("title", "summary", "category_id", "category"),
    Variant: ("sku", "options", "archived", "price"),
    Category: ("name",),
}
_UNINDEXED = Product.search_text == literal_column("''")


def reindex(product_ids: Collection[int]) -> None:
    ids, connection = sorted(product_ids), db.session.connection()
    filed: set[tuple[int, str]] = set()
    for start in range(0, len(ids), _BATCH):
        _index(connection, ids[start : start + _BATCH], filed)


def index_what_is_missing() -> None:
    """After an upgrade: a migration asks for a product to be indexed by emptying `search_text`."""
    waiting = select(Product.shop_id, Product.id).where(_UNINDEXED)
    by_shop = defaultdict(list)
    with db.engine.connect() as connection:
        for shop_id, product_id in connection.execute(waiting):
            by_shop[shop_id].append(product_id)
    for shop_id, ids in by_shop.items():
        with shop_scope(shop_id), transaction():
            reindex(ids)


@event.listens_for(Session, "after_flush")
def _follow_changes(session: Session, _context: object) -> None:
    ids: set[int] = set()
    for record in (*session.new, *session.dirty):
        watched = _WATCHED.get(type(record), ())
        if not any(inspect(record).attrs[name].history.has_changes() for name in watched):
            continue
        if isinstance(record, Category):
            within = select(Product.id).where(Product.category_id == record.id)
            ids.update(session.connection().scalars(within))
        else:
            ids.add(record.product_id if isinstance(record, Variant) else record.id)
    if ids:
        reindex(ids)


def _index(connection: Connection, ids: list[int], filed: set[tuple[int, str]]) -> None:
    products = connection.execute(
        select(Product.id, Product.shop_id, Product.title, Product.summary, Category.name)
        .add_columns(Product.search_text, Product.lowest_price)
        .outerjoin(Category, Category.id == Product.category_id)
        .where(Product.id.in_(ids))
    ).all()
    texts = {row.id: {row.summary, row.name or ""} for row in products}
    prices = defaultdict(list)
    for variant in connection.execute(
        select(
            Variant.product_id, Variant.sku, Variant.options, Variant.price, Variant.archived
        ).where(Variant.product_id.in_(ids))
    ):
        if not variant.archived:
            texts[variant.product_id].update([variant.sku], variant.options.values())
            prices[variant.product_id].append(variant.price)
    translated = every_translation({row.title for row in products}.union(*texts.values()))

    def words_of(sources: Iterable[str]) -> set[str]:
        versions = (each for text in sources for each in (text, *translated.get(text, ())))
        return indexed_words(" ".join(each[:_LONGEST_SUMMARY] for each in versions))

    changes, entries, rewritten = [], [], []
    for row in products:
        title = words_of([row.title])
        others = words_of(texts[row.id]) - title
        text = " ".join([*sorted(title), "|", *sorted(others)])
        lowest = min(prices[row.id], default=0)
        if (text, lowest) != (row.search_text, row.lowest_price):
            changes.append({"product": row.id, "search_text": text, "lowest_price": lowest})
        if text != row.search_text:
            rewritten.append(row.id)
            own = {"product_id": row.id, "shop_id": row.shop_id}
            entries += [own | {"word": w, "in_title": w in title} for w in title | others]
    if changes:
        connection.execute(update(Product).where(Product.id == bindparam("product")), changes)
    if rewritten:
        connection.execute(WORDS.delete().where(WORDS.c.product_id.in_(rewritten)))
    if entries:
        connection.execute(WORDS.insert(), entries)
        _file_spellings(connection, entries, filed)


def _file_spellings(
    connection: Connection, entries: list[dict[str, Any]], filed: set[tuple[int, str]]
) -> None:
    new = {(entry["shop_id"], entry["word"]) for entry in entries} - filed
    filed |= new
    rows = [
        {"shop_id": shop_id, "spelling": spelling, "word": word}
        for shop_id, word in new
        for spelling in spellings_of(word)
    ]
    if rows:
        connection.execute(upsert(SPELLINGS).on_conflict_do_nothing(), rows)
