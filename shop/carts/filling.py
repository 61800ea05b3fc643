"""Putting things in a cart. A cart holds goods, or dishes from one menu of one kitchen."""

from dataclasses import replace
from datetime import date

from flask_babel import gettext as _
from sqlalchemy import bindparam, select

from shop.accounts.models import User
from shop.carts.models import Cart
from shop.carts.selection import MOST_LINES, MOST_MEALS, MOST_UNITS, OtherMeal, Selection
from shop.carts.store import find_cart, save_selection
from shop.catalog.kitchens import Kitchen, MealWindow
from shop.catalog.menus import serving_problem
from shop.catalog.models import Product, Variant
from shop.catalog.stock import OutOfStock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every, prepared
from shop.core.transactions import retry_when_stale, transaction
from shop.shops.current import current_shop
from shop.shops.phrases import translated

_MENU_OF = prepared(select(Product.kitchen_id, Product.menu).where(Product.id == bindparam("id")))


class OtherCart(Refusal):
    def __init__(self) -> None:
        super().__init__(_("Your cart holds items that cannot be delivered together with this."))


@retry_when_stale
def add_to_cart(
    cart: Cart,
    variant: Variant,
    quantity: int,
    *,
    attributes: dict[str, str] | None = None,
    slot: tuple[date, MealWindow] | None = None,
    start_over: bool = False,
) -> None:
    selection = cart.selection
    if not _goes_with(selection, variant.product):
        if not start_over:
            raise OtherCart
        selection = selection.emptied()
    wanted = selection.units_of(variant.id) + quantity
    if quantity < 1 or wanted > MOST_UNITS:
        message = _("Choose a quantity from 1 to %(most)d.", most=MOST_UNITS)
        raise Refusal(message, field="quantity")
    if variant.stock is not None and wanted > variant.stock:
        raise OutOfStock(variant.product.title, variant.stock)
    if slot and (kitchen := variant.product.kitchen):
        _require_served(kitchen, variant.product, *slot)
        selection = selection.without_meals_before(current_shop().today)
        selection = selection.plus_dish(variant.product_id, variant.id, quantity, *slot)
    else:
        selection = selection.plus(variant.product_id, variant.id, quantity, attributes)
    if len(selection.other_meals) >= MOST_MEALS:
        raise Refusal(_("A cart holds up to %(most)d meals.", most=MOST_MEALS))
    if len(selection.all_items) > MOST_LINES:
        raise Refusal(_("A cart holds up to %(most)d different items.", most=MOST_LINES))
    save_selection(cart, selection)


def _require_served(kitchen: Kitchen, dish: Product, day: date, window: MealWindow) -> None:
    """The menu on the screen may still be another day's."""
    if closed := kitchen.why_closed(day, window):
        raise Refusal(closed)
    if dish.only_window not in (None, window):
        raise Refusal(_("%(title)s is not served at that meal.", title=translated(dish.title)))
    if problem := serving_problem(kitchen, dish.id, dish.title, day):
        raise problem


@retry_when_stale
def merge_carts(customer: User, guest_token: str | None) -> list[str]:
    """Add a guest's cart to the customer's own. Returns notices about what did not fit."""
    if find_cart(None, guest_token) is None:
        return []
    with transaction():
        guest, own = find_cart(None, guest_token), find_cart(customer, None)
        if guest is None:
            return []
        if own is None:
            guest.customer_id = customer.id
            return []
        own.selection, notices = _merged(own.selection, guest.selection)
        db.session.delete(guest)
    return notices


def _merged(saved: Selection, guest: Selection) -> tuple[Selection, list[str]]:
    """The guest's other choices win: they are the more recent."""
    variants = {v.id: v for v in every(Variant, Variant.id.in_(c.variant_id for c in guest.items))}
    if not variants:
        return saved, []
    notices = []
    if not _goes_with(saved, next(iter(variants.values())).product):
        saved = saved.emptied()
        notices.append(_("Your saved cart held a different kind of order, and was replaced."))
    merged = replace(
        guest,
        items=saved.items,
        last_id=saved.last_id,
        coupon_code=guest.coupon_code or saved.coupon_code,
        term_days=guest.term_days or saved.term_days,
    )
    if next(iter(variants.values())).product.kitchen_id and guest.meal_day and guest.meal_window:
        merged = _with_meals(
            merged, saved, OtherMeal(guest.meal_day, guest.meal_window, guest.items)
        )
    else:
        for choice in guest.items:
            if variant := variants.get(choice.variant_id):
                merged = merged.plus(
                    variant.product_id, variant.id, choice.quantity, choice.attributes
                )
    for choice in reversed(merged.items):
        variant = variants.get(choice.variant_id)
        if variant and variant.stock is not None:
            excess = merged.units_of(variant.id) - variant.stock
            if excess > 0:
                merged = merged.with_quantities({choice.id: max(0, choice.quantity - excess)})
                notices.append(OutOfStock(variant.product.title, variant.stock).message)
    if len(merged.items) > MOST_LINES:
        merged = replace(merged, items=merged.items[:MOST_LINES])
        notices.append(_("A cart holds up to %(most)d different items.", most=MOST_LINES))
    return merged, notices


def _with_meals(merged: Selection, saved: Selection, guests_first: OtherMeal) -> Selection:
    """The dishes of both carts keep their days."""
    added = (guests_first, *merged.other_meals)
    merged = replace(
        merged,
        meal_day=saved.meal_day,
        meal_window=saved.meal_window,
        other_meals=saved.other_meals,
    )
    for meal in added:
        for each in meal.items:
            merged = merged.plus_dish(
                each.product_id, each.variant_id, each.quantity, meal.day, meal.window
            )
    return merged


def _goes_with(selection: Selection, product: Product) -> bool:
    if not selection.items:
        return True
    held = db.session.execute(_MENU_OF, {"id": selection.items[0].product_id}).first()
    return not held or (held.kitchen_id, held.menu) == (product.kitchen_id, product.menu)
