"""What the header needs to know, in one query."""

from dataclasses import dataclass

from flask import g, session
from sqlalchemy import bindparam, select

from shop.carts.models import Cart
from shop.catalog.browsing import IS_GOODS
from shop.catalog.kitchens import Kitchen
from shop.catalog.models import Listing, Product
from shop.core.db import db
from shop.core.scope import prepared
from shop.plans.models import FREE_PLAN_KEY, Plan, PlanKind
from shop.shops.models import Shop
from shop.web.sessions import viewer
from shop.web.storefront.cart import CART_KEY

_FOR_SALE = select(Plan.id).where(~Plan.archived, Plan.key != FREE_PLAN_KEY).limit(1)
_THEIR_CART = (Cart.customer_id == bindparam("customer_id")) | (
    (Cart.token == bindparam("token")) & Cart.customer_id.is_(None)
)
_FACTS = prepared(
    select(
        select(Product.id)
        .where(Product.listing == Listing.PUBLISHED, IS_GOODS)
        .limit(1)
        .scalar_subquery(),
        select(Kitchen.id).where(~Kitchen.archived).limit(1).scalar_subquery(),
        _FOR_SALE.where(Plan.kind == PlanKind.MEMBERSHIP).scalar_subquery(),
        _FOR_SALE.where(Plan.kind == PlanKind.MEAL).scalar_subquery(),
        select(Cart.selection).where(_THEIR_CART).limit(1).scalar_subquery(),
        Shop.id,
    ).limit(1)
)


@dataclass(frozen=True)
class Navigation:
    goods: bool
    kitchens: bool
    memberships: bool
    meal_plans: bool
    cart_units: int


def navigation() -> Navigation:
    if "navigation" not in g:
        user = viewer()
        whose = {"customer_id": user and user.id, "token": None if user else session.get(CART_KEY)}
        goods, kitchens, memberships, meal_plans, cart, _shop = db.session.execute(
            _FACTS, whose
        ).one()
        g.navigation = Navigation(
            bool(goods),
            bool(kitchens),
            bool(memberships),
            bool(meal_plans),
            cart.units if cart else 0,
        )
    found: Navigation = g.navigation
    return found
