"""Writes a plan in a few bulk statements, because sales wait while it holds the shop's lock."""

from collections.abc import Set
from typing import Any

from sqlalchemy import insert, select, update

from shop.audit.log import Actor, record
from shop.catalog.models import Category, Listing, Product, Variant
from shop.catalog.search.indexing import reindex
from shop.core.db import db
from shop.core.scope import ALL_SHOPS, ShopRecord, every
from shop.core.text import fold, slugify
from shop.core.transactions import transaction
from shop.imports.products.drafts import ProductFile
from shop.imports.products.pictures import ask_for_pictures, tie_pictures
from shop.imports.products.planning import Outcome, Plan, plan_import
from shop.imports.products.stored import Values
from shop.shops.selling_rules import STANDARD_TAX_CLASS

_BATCH = 5000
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


@transaction()
def import_products(
    file: ProductFile,
    name: str,
    *,
    by: Actor | None = None,
    keep_stock: Set[int] = frozenset(),
    with_pictures: bool = False,
    import_id: int | None = None,
) -> Plan:
    """All or nothing: a plan that comes back with problems was not written."""
    plan = plan_import(file, keep_stock=keep_stock)
    if plan.problems:
        return plan
    _write_products(plan)
    ids = dict(db.session.execute(select(Product.slug, Product.id)).all())
    new: list[Values] = []
    changed: list[Values] = []
    pictures: list[tuple[int, str]] = []
    for product in plan.products:
        product_id = ids[product.after["slug"]]
        pictures += [(product_id, address) for address in product.pictures]
        for variant in product.variants:
            if not variant.before:
                new.append({**_NEW_VARIANT, **variant.values, "product_id": product_id})
            elif variant.values:
                changed.append({**variant.values, "id": variant.before["id"]})
    _write(Variant, new, changed)
    reindex([ids[p.after["slug"]] for p in plan.products if p.outcome is not Outcome.UNCHANGED])
    if with_pictures:
        ask_for_pictures(pictures, import_id)
    tie_pictures({ids[each.after["slug"]]: each.ties for each in plan.products if each.ties})
    outcomes = [product.outcome for product in plan.products]
    counts: dict[str, Any] = {outcome.value: outcomes.count(outcome) for outcome in Outcome}
    record("products.imported", name, by=by, **counts)
    db.session.flush()
    db.session.expire_all()
    return plan


def _write_products(plan: Plan) -> None:
    categories = _categories([name for p in plan.products if (name := p.values.get("category"))])
    new: list[Values] = []
    changed: list[Values] = []
    for product in plan.products:
        if values := dict(product.values):
            if product.before and "description_html" in values:
                values["description_typed"] = None
            if "category" in values:
                values["category_id"] = categories[fold(values.pop("category"))]
            if product.before:
                changed.append(values | {"id": product.before["id"]})
            else:
                new.append(_NEW_PRODUCT | values)
    _write(Product, new, changed)


def _categories(names: list[str]) -> dict[str, int]:
    """Ids by folded name, after adding those that are new."""
    stored = every(Category)
    by_name = {fold(category.name): category for category in stored}
    slugs = {category.slug for category in stored}
    position = max((category.position for category in stored), default=0)
    for name in dict.fromkeys(names):
        if fold(name) not in by_name:
            slug = slugify(name) or "category"
            while slug in slugs:
                slug = f"{slug}-{len(slugs)}"
            slugs.add(slug)
            by_name[fold(name)] = Category(name=name, slug=slug, position=position)
            db.session.add(by_name[fold(name)])
    db.session.flush()
    return {name: category.id for name, category in by_name.items()}


def _write(model: type[ShopRecord], new: list[Values], changed: list[Values]) -> None:
    changed.sort(key=sorted)
    for start in range(0, len(new), _BATCH):
        db.session.execute(
            insert(db.metadata.tables[model.__tablename__]), new[start : start + _BATCH]
        )
    for start in range(0, len(changed), _BATCH):
        # By ids that a scoped query gave.
        db.session.execute(
            update(model), changed[start : start + _BATCH], execution_options=ALL_SHOPS
        )
