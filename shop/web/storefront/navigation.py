"""What the header needs to know, in one query."""

from dataclasses import dataclass

from flask import g, session
from sqlalchemy import Date, bindparam, exists, func, or_, select

from shop.carts.models import Cart
from shop.catalog.browsing import IS_GOODS
from shop.catalog.kitchens import Kitchen
from shop.catalog.models import Listing, Product
from shop.core.fixed_statements import run_fixed
from shop.core.scope import prepared
from shop.orders.models import Order
from shop.plans.models import FREE_PLAN_KEY, Plan, PlanKind
from shop.shops.current import current_shop
from shop.shops.models import Shop
from shop.shops.pages import InfoPage
from shop.subscriptions.memberships import CURRENT_TIER
from shop.subscriptions.standing import MealDay, StandingOrder
from shop.web.sessions import viewer
from shop.web.storefront.cart import CART_KEY

_FOR_SALE = select(Plan.id).where(~Plan.archived, Plan.key != FREE_PLAN_KEY).limit(1)
_THEIR_CART = (Cart.customer_id == bindparam("customer_id")) | (
    (Cart.token == bindparam("token")) & Cart.customer_id.is_(None)
)
_TODAY = bindparam("today", callable_=lambda: current_shop().today, type_=Date)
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
        select(
            func.aggregate_strings(InfoPage.slug + " " + InfoPage.title, "\n")
        ).scalar_subquery(),
        CURRENT_TIER,
        or_(
            exists().where(StandingOrder.customer_id == bindparam("customer_id")),
            exists().where(MealDay.customer_id == bindparam("customer_id"), MealDay.day >= _TODAY),
            exists().where(Order.customer_id == bindparam("customer_id"), Order.meal_day >= _TODAY),
        ),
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
    # Slug and title.
    pages: list[list[str]]
    has_member_prices: bool
    # The viewer has meals this week, or a standing order.
    has_meals: bool


def navigation() -> Navigation:
    if "navigation" not in g:
        user = viewer()
        whose = {"customer_id": user and user.id, "token": None if user else session.get(CART_KEY)}
        facts = run_fixed(_FACTS, **whose).one()
        *offered, cart, pages, tier, meals, _shop = facts
        goods, kitchens, memberships, meal_plans = map(bool, offered)
        links = sorted(page.split(" ", 1) for page in pages.split("\n")) if pages else []
        units = cart.units if cart else 0
        g.navigation = Navigation(
            goods, kitchens, memberships, meal_plans, units, links, bool(tier), meals
        )
    found: Navigation = g.navigation
    return found
