"""One change to many products at once."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Any

from flask_babel import gettext as _
from sqlalchemy import func, select
from sqlalchemy.orm import selectinload

from shop.audit import log as audit
from shop.catalog.browsing import IS_GOODS
from shop.catalog.models import Product, Variant
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import round_half_up
from shop.core.transactions import transaction

MOST_PRODUCTS, MOST_VARIANTS = 1000, 5000
_MOST_STOCK, _MOST_MINOR = 999_999_999, 10**14


class Action(StrEnum):
    SET_PRICE = "set_price"
    RAISE_PRICE = "raise_price"
    LOWER_PRICE = "lower_price"
    SET_STOCK = "set_stock"
    ADD_STOCK = "add_stock"
    CATEGORY = "category"
    LISTING = "listing"


_OF_PRODUCTS = {Action.CATEGORY: "category_id", Action.LISTING: "listing"}


@dataclass(frozen=True)
class Edit:
    record: Product | Variant
    column: str
    before: Any
    after: Any


def planned_edits(product_ids: Collection[int], action: Action, value: Any) -> list[Edit]:
    """`value` is an amount, a percentage, a count, a category's id or a listing."""
    chosen = select(Product).where(Product.id.in_(product_ids), IS_GOODS).order_by(Product.id)
    if column := _OF_PRODUCTS.get(action):
        products = db.session.scalars(chosen)
        edits = [Edit(each, column, getattr(each, column), value) for each in products]
    else:
        _require_few_variants(product_ids)
        products = db.session.scalars(chosen.options(selectinload(Product.variants)))
        edits = [_of_variant(each, action, value) for p in products for each in p.offered]
    return [edit for edit in edits if edit.before != edit.after]


def fingerprint(edits: list[Edit]) -> str:
    changes = [(edit.record.id, edit.column, edit.before, edit.after) for edit in edits]
    return hashlib.sha256(repr(changes).encode()).hexdigest()[:16]


@transaction()
def edit_in_bulk(
    product_ids: Collection[int], action: Action, value: Any, *, agreed: str, by: audit.Actor
) -> int:
    """`agreed` is the fingerprint of the edits that were shown, so a second tap repeats none."""
    edits = planned_edits(product_ids, action, value)
    if fingerprint(edits) != agreed:
        raise Refusal(_("These products have changed since that list was made. Check it again."))
    for edit in edits:
        setattr(edit.record, edit.column, edit.after)
    details: dict[str, Any] = {"change": action.value, "value": str(value), "changed": len(edits)}
    audit.record("products.changed", f"{len(product_ids)} products", by=by, **details)
    return len(edits)


def _require_few_variants(product_ids: Collection[int]) -> None:
    theirs = select(func.count(Variant.id)).where(Variant.product_id.in_(product_ids))
    if db.session.scalars(theirs).one() > MOST_VARIANTS:
        message = _(
            "These products have over %(most)d variants. Choose fewer, or import a file.",
            most=MOST_VARIANTS,
        )
        raise Refusal(message)


def _of_variant(variant: Variant, action: Action, value: Any) -> Edit:
    if action is Action.SET_STOCK:
        return Edit(variant, "stock", variant.stock, value)
    if action is Action.ADD_STOCK:
        stock = None if variant.stock is None else min(variant.stock + value, _MOST_STOCK)
        return Edit(variant, "stock", variant.stock, stock)
    if action is not Action.SET_PRICE:
        percent: Decimal = value if action is Action.RAISE_PRICE else -value
        value = min(round_half_up(variant.price * (1 + Fraction(percent) / 100)), _MOST_MINOR)
    return Edit(variant, "price", variant.price, value)
