"""Turns a cart's choices into lines at today's prices, in one query."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from sqlalchemy import Row, bindparam, select

from shop.carts.selection import Choice
from shop.catalog.kitchens import Course, MealWindow, Menu
from shop.catalog.models import Listing, MemberPrice, Pack, Product, Tier, Variant, variant_label
from shop.catalog.pictures import Picture, picture_for
from shop.core.db import db
from shop.core.scope import prepared
from shop.pricing.basket import Item
from shop.shops.current import current_shop
from shop.shops.selling_rules import tax_percent
from shop.subscriptions.memberships import CURRENT_TIER

_ZERO = Decimal(0)

# The chosen variants, and their products' other packs for the customer to switch to.
_VARIANTS = prepared(
    select(
        Variant.id,
        Variant.product_id,
        Variant.sku,
        Variant.options,
        Variant.pack,
        Variant.capsules,
        Variant.price,
        Variant.stock,
        Variant.archived,
        Product.uid,
        Product.slug,
        Product.title,
        Product.listing,
        Product.category_id,
        Product.tax_class,
        Product.needs_shipping,
        Product.pictures,
        Product.kitchen_id,
        Product.menu,
        Product.course,
        Product.only_window,
        Tier.percent.label("tier_percent"),
        MemberPrice.percent.label("member_percent"),
        MemberPrice.amount.label("member_amount"),
    )
    .join(Product, Product.id == Variant.product_id)
    .outerjoin(Tier, Tier.id == CURRENT_TIER)
    .outerjoin(
        MemberPrice, (MemberPrice.variant_id == Variant.id) & (MemberPrice.tier_id == Tier.id)
    )
    .where(
        Variant.product_id.in_(bindparam("product_ids", expanding=True)),
        Variant.id.in_(bindparam("variant_ids", expanding=True)) | Variant.pack.is_not(None),
    )
    .order_by(Variant.id)
)


@dataclass(frozen=True, slots=True)
class PackOption:
    variant_id: int
    pack: Pack
    capsules: int | None
    label: str


@dataclass(slots=True)
class Line:
    item: Item
    title: str
    label: str = ""
    choice: Choice | None = None
    product_uid: str = ""
    slug: str = ""
    sku: str = ""
    picture: Picture | None = None
    pack: Pack | None = None
    capsules: int | None = None
    pack_options: tuple[PackOption, ...] = ()
    stock: int | None = None
    needs_shipping: bool = False
    kitchen_id: int | None = None
    menu: Menu | None = None
    only_window: MealWindow | None = None
    course: Course | None = None


@dataclass(frozen=True, slots=True)
class Withdrawn:
    """A choice that is no longer for sale."""

    choice: Choice
    title: str


def load_lines(
    choices: tuple[Choice, ...], customer_id: int | None, country: str
) -> tuple[list[Line], list[Withdrawn]]:
    if not choices:
        return [], []
    values = {
        "customer_id": customer_id,
        "product_ids": [choice.product_id for choice in choices],
        "variant_ids": [choice.variant_id for choice in choices],
    }
    rows = {row.id: row for row in db.session.execute(_VARIANTS, values)}
    packs: dict[int, list[PackOption]] = {}
    for row in rows.values():
        if row.pack and not row.archived:
            option = PackOption(row.id, row.pack, row.capsules, variant_label(row.options))
            packs.setdefault(row.product_id, []).append(option)
    rates = {
        tax_class: tax_percent(current_shop().tax_rates, tax_class, country)
        for tax_class in {row.tax_class for row in rows.values()}
    }
    lines, withdrawn = [], []
    for choice in choices:
        found = rows.get(choice.variant_id)
        if found is None or found.product_id != choice.product_id:
            withdrawn.append(Withdrawn(choice, ""))
        elif found.archived or found.listing is not Listing.PUBLISHED:
            withdrawn.append(Withdrawn(choice, found.title))
        else:
            lines.append(_line(choice, found, rates[found.tax_class], packs))
    return lines, withdrawn


def _line(
    choice: Choice, row: Row[*tuple[Any, ...]], tax: Decimal, packs: dict[int, list[PackOption]]
) -> Line:
    has_own_price = row.member_amount is not None
    return Line(
        item=Item(
            unit_price=row.price,
            quantity=choice.quantity,
            tax_percent=tax,
            product_id=row.product_id,
            category_id=row.category_id,
            is_supply=row.pack is Pack.SACHETS,
            takes_voucher=row.menu is Menu.MEAL and row.course is Course.MAIN,
            member_percent=row.member_percent if has_own_price else row.tier_percent or _ZERO,
            member_amount_per_unit=row.member_amount or 0,
        ),
        title=row.title,
        label=variant_label(row.options | choice.attributes),
        choice=choice,
        product_uid=row.uid,
        slug=row.slug,
        sku=row.sku,
        picture=picture_for(row.pictures, row.options),
        pack=row.pack,
        capsules=row.capsules,
        pack_options=tuple(packs.get(row.product_id, ())) if row.pack else (),
        stock=row.stock,
        needs_shipping=row.needs_shipping,
        kitchen_id=row.kitchen_id,
        menu=row.menu,
        only_window=row.only_window,
        course=row.course,
    )
