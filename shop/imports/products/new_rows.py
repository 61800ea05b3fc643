"""Writes what a plan adds, in short turns, as rows of an edition that does not show yet."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from sqlalchemy import select

from shop.catalog.editions import Edition
from shop.catalog.models import Category, Listing, Product, Variant
from shop.catalog.search.indexing import index_in_turns
from shop.core.db import db
from shop.core.scope import scoped_shop_id
from shop.core.text import fold, slugify
from shop.core.turns import in_turns, parts_of
from shop.imports.products.pictures import ask_for_pictures
from shop.imports.products.planning import Plan, ProductChange
from shop.imports.products.stored import Values
from shop.shops.selling_rules import STANDARD_TAX_CLASS

_AT_ONCE = 500
# Rows with the same columns go in one statement.
_NEW_PRODUCT: Values = {
    "summary": "",
    "description_html": "",
    "listing": Listing.PUBLISHED,
    "category_id": None,
    "tax_class": STANDARD_TAX_CLASS,
    "needs_shipping": True,
}
_NEW_VARIANT: Values = {
    "sku": "",
    "options": {},
    "archived": False,
    **dict.fromkeys(("pack", "capsules", "original_price", "stock")),
}


class NewRows:
    def __init__(self, plan: Plan, edition: Edition, keep: Callable[[], None]) -> None:
        """`keep` is called with every step, and raises if the work has passed to another."""
        self._plan, self._edition, self._keep = plan, edition, keep
        self._category_ids: dict[str, int] = {}
        self._product_ids: dict[str, int] = {}

    def write(self) -> None:
        products = self._plan.products
        self._add_categories(name for each in products if (name := each.values.get("category")))
        self._product_ids = self._add_named(
            Product, [_NEW_PRODUCT | self.columns_of(each) for each in products if not each.before]
        )
        variants = [
            {**_NEW_VARIANT, **variant.values, "product_id": self._id_of(product)}
            for product in products
            for variant in product.variants
            if not variant.before
        ]
        self._add(Variant, variants)
        index_in_turns(self._product_ids.values(), each_step=self._keep)

    def ask_for_pictures(self, import_id: int | None) -> None:
        products = self._plan.products
        wanted = [(self._id_of(each), address) for each in products for address in each.pictures]
        ties = {self._id_of(each): each.ties for each in products if each.ties}

        def ask(some: Sequence[tuple[int, str]]) -> None:
            self._keep()
            ask_for_pictures(some, import_id, ties=ties, edition=self._edition.number)

        in_turns(parts_of(wanted, _AT_ONCE), ask)

    def columns_of(self, product: ProductChange) -> Values:
        values = dict(product.values)
        if "category" in values:
            values["category_id"] = self._category_ids[fold(values.pop("category"))]
        return values

    def _id_of(self, product: ProductChange) -> int:
        return product.before.get("id") or self._product_ids[product.values["slug"]]

    def _add_categories(self, names: Iterable[str]) -> None:
        columns = select(Category.id, Category.name, Category.slug, Category.position)
        stored = db.session.execute(columns.order_by(Category.id)).all()
        self._category_ids = {fold(each.name): each.id for each in stored}
        slugs = {each.slug for each in stored}
        position = max((each.position for each in stored), default=0)
        new: dict[str, Values] = {}
        for name in dict.fromkeys(names):
            if fold(name) not in self._category_ids and fold(name) not in new:
                slug = slugify(name) or "category"
                while slug in slugs:
                    slug = f"{slug}-{len(slugs)}"
                slugs.add(slug)
                new[fold(name)] = {"name": name, "slug": slug, "position": position}
        ids = self._add_named(Category, list(new.values()))
        self._category_ids |= {name: ids[row["slug"]] for name, row in new.items()}

    def _add_named(self, model: type[Category | Product], rows: list[Values]) -> dict[str, int]:
        """Gives their ids by slug."""
        if not rows:
            return {}
        self._add(model, rows)
        added = select(model.slug, model.id).where(model.edition == self._edition.number)
        return dict(db.session.connection().execute(added).all())

    def _add(self, model: type[Category | Product | Variant], rows: list[Values]) -> None:
        in_turns(parts_of(rows, _AT_ONCE), partial(self._insert, model.__tablename__))

    def _insert(self, table: str, rows: Sequence[Values]) -> None:
        self._keep()
        own = {"shop_id": scoped_shop_id(), "edition": self._edition.number}
        db.session.connection().execute(db.metadata.tables[table].insert().values(own), rows)
