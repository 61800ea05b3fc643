"""Keeps each product's words and lowest price in step with it.

Changes through the models are noticed here. A bulk statement passes them by, so it calls `reindex`.
A few products are indexed in the transaction that changes them. Many go in a backlog, which is
worked off in turns straight after it, and by the worker if that takes long or is cut short.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from math import inf
from time import monotonic
from typing import Any

from sqlalchemy import (
    Connection,
    bindparam,
    delete,
    event,
    func,
    insert,
    inspect,
    literal_column,
    select,
    update,
)
from sqlalchemy.orm import Session

from shop.catalog.models import Category, Product, Variant
from shop.catalog.search.tables import SPELLINGS, WORDS, Backlog
from shop.catalog.search.words import indexed_words, spellings_of
from shop.core.db import db, upsert
from shop.core.scope import shop_scope
from shop.core.transactions import after_commit, transaction
from shop.core.turns import in_turns, parts_of
from shop.shops.phrases import every_translation

_PRODUCTS_IN_A_STEP, _VARIANTS_IN_A_STEP, _PART = 200, 1000, 2000
_SECONDS_AFTER_A_CHANGE = 2
# Of a product that has more, the later ones may add no words.
_MOST_VARIANTS = 2000
_LONGEST_SUMMARY = 600
_WATCHED: dict[type, tuple[str, ...]] = {
    Product: ("title", "summary", "category_id", "category"),
    Variant: ("sku", "options", "archived", "price"),
    Category: ("name",),
}
_UNINDEXED = Product.search_text == literal_column("''")


def reindex(product_ids: Collection[int]) -> None:
    ids = sorted(product_ids)
    if len(ids) <= _PRODUCTS_IN_A_STEP and len(_steps(ids)) == 1:
        _index(ids, set())
    elif ids:
        index_later(ids)
        after_commit(partial(index_backlog, seconds=_SECONDS_AFTER_A_CHANGE))


def index_later(product_ids: Sequence[int]) -> None:
    if parts := [{"product_ids": tuple(some)} for some in parts_of(product_ids, _PART)]:
        db.session.connection().execute(insert(Backlog), parts)


def index_backlog(*, seconds: float = inf) -> None:
    until = monotonic() + seconds
    for part_id in db.session.scalars(select(Backlog.id).order_by(Backlog.id)).all():
        if monotonic() < until:
            index_part(part_id)


def index_part(part_id: int) -> None:
    listed = select(Backlog.uid, Backlog.product_ids).where(Backlog.id == part_id)
    if part := db.session.execute(listed).first():
        index_in_turns(part.product_ids)
        with transaction():
            db.session.execute(delete(Backlog).where(Backlog.uid == part.uid))


def index_in_turns(
    product_ids: Collection[int], *, each_step: Callable[[], None] = lambda: None
) -> None:
    filed: set[tuple[int, str]] = set()

    def index(ids: list[int]) -> None:
        each_step()
        _index(ids, filed)

    in_turns(_steps(sorted(product_ids)), index)


def index_what_is_missing() -> None:
    """After an upgrade: a migration asks for a product to be indexed by emptying `search_text`."""
    waiting = select(Product.shop_id, Product.id).where(_UNINDEXED)
    by_shop = defaultdict(list)
    with db.engine.connect() as connection:
        for shop_id, product_id in connection.execute(waiting):
            by_shop[shop_id].append(product_id)
    for shop_id, ids in by_shop.items():
        with shop_scope(shop_id):
            index_in_turns(ids)


def _steps(ids: list[int]) -> list[list[int]]:
    """Fewer products to a step where they have many variants."""
    steps: list[list[int]] = []
    counts = select(Variant.product_id, func.count()).group_by(Variant.product_id)
    for some in parts_of(ids, _PRODUCTS_IN_A_STEP):
        among = counts.where(Variant.product_id.in_(some))
        variants = dict(db.session.connection().execute(among).all()) if len(some) > 1 else {}
        room = 0
        for product_id in some:
            if room <= 0:
                steps.append([])
                room = _VARIANTS_IN_A_STEP
            steps[-1].append(product_id)
            room -= variants.get(product_id, 0)
    return steps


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


def _index(ids: list[int], filed: set[tuple[int, str]]) -> None:
    connection = db.session.connection()
    products = connection.execute(
        select(Product.id, Product.shop_id, Product.title, Product.summary, Category.name)
        .add_columns(Product.search_text, Product.lowest_price)
        .outerjoin(Category, Category.id == Product.category_id)
        .where(Product.id.in_(ids))
    ).all()
    texts = {row.id: {row.summary, row.name or ""} for row in products}
    offered = (
        select(Variant.product_id)
        .join(Product)
        .where(Variant.product_id.in_(ids), ~Variant.archived)
        .where(Variant.is_shown() | (Variant.edition == Product.edition))
    )
    cheapest = offered.add_columns(func.min(Variant.price)).group_by(Variant.product_id)
    prices: dict[int, int] = dict(connection.execute(cheapest).all())
    named = offered.add_columns(Variant.sku, Variant.options).order_by(
        Variant.product_id, Variant.id
    )
    for variant in connection.execute(named.limit(_VARIANTS_IN_A_STEP + _MOST_VARIANTS)):
        texts[variant.product_id].update([variant.sku], variant.options.values())
    translated = every_translation({row.title for row in products}.union(*texts.values()))

    def words_of(sources: Iterable[str]) -> set[str]:
        versions = (each for text in sources for each in (text, *translated.get(text, ())))
        return indexed_words(" ".join(each[:_LONGEST_SUMMARY] for each in versions))

    changes, entries, rewritten = [], [], []
    for row in products:
        title = words_of([row.title])
        others = words_of(texts[row.id]) - title
        text = " ".join([*sorted(title), "|", *sorted(others)])
        lowest = prices.get(row.id, 0)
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
