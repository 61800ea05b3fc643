"""What a kitchen serves at one meal, and which of it is the day's meal."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from enum import StrEnum

from flask_babel import gettext as _

from shop.audit import log as audit
from shop.catalog.kitchens import Course, Kitchen, MealWindow, Menu, Serving, day_name
from shop.catalog.models import Product, Variant
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.shops.current import current_shop
from shop.shops.phrases import translated


class Diet(StrEnum):
    ANY = "any"
    VEG = "veg"
    # A veg dish does on a day that has no other.
    NON_VEG = "non_veg"


def is_served(kitchen: Kitchen, dish: Product, day: date, window: MealWindow) -> bool:
    return dish.only_window in (None, window) and kitchen.serving(dish.id).is_on(day)


def serving_problem(kitchen: Kitchen, product_id: int, title: str, day: date) -> Refusal | None:
    serving = kitchen.serving(product_id)
    if not serving.is_on(day):
        return Refusal(
            _("%(title)s is not served on %(day)s.", title=translated(title), day=day_name(day))
        )
    if serving.sold_out_on == day:
        return Refusal(_("%(title)s is sold out.", title=translated(title)))
    return None


def voucher_dishes(dishes: Iterable[Product]) -> list[Variant]:
    mains = (dish for dish in dishes if dish.menu is Menu.MEAL and dish.course is Course.MAIN)
    return [variant for dish in mains for variant in dish.offered]


def suits(kitchen: Kitchen, variant: Variant, diet: Diet) -> bool:
    """A dish with no mark is never taken for veg."""
    return diet is not Diet.VEG or kitchen.serving(variant.product_id).veg is True


def meals_of_the_day(
    kitchen: Kitchen,
    dishes: Iterable[Product],
    day: date,
    window: MealWindow,
    diet: Diet = Diet.ANY,
    count: int = 1,
) -> list[Variant]:
    """The day's meal comes first: a date's dish, else a weekday's, else an everyday one."""

    def rank(variant: Variant) -> tuple[bool, bool, bool]:
        serving = kitchen.serving(variant.product_id)
        second_best = diet is Diet.NON_VEG and serving.veg is not False
        return second_best, day not in serving.dates, day.weekday() not in serving.weekdays

    on_offer = (
        variant
        for variant in voucher_dishes(dishes)
        if is_served(kitchen, variant.product, day, window)
        and suits(kitchen, variant, diet)
        and kitchen.serving(variant.product_id).sold_out_on != day
        and (variant.stock is None or variant.stock >= count)
    )
    return sorted(on_offer, key=rank)


@transaction()
def plan_menu(kitchen: Kitchen, servings: Iterable[Serving], *, by: audit.Actor) -> None:
    """Other dishes stay as they are, and so does what is sold out."""
    for serving in servings:
        sold_out_on = kitchen.serving(serving.product_id).sold_out_on
        _put(kitchen, replace(serving, sold_out_on=sold_out_on))
    audit.record("menu.changed", kitchen.name, by=by)


@transaction()
def mark_sold_out(kitchen: Kitchen, dish: Product, *, sold_out: bool, by: audit.Actor) -> None:
    """For today only. Meals that are already booked stand."""
    day = current_shop().today if sold_out else None
    _put(kitchen, replace(kitchen.serving(dish.id), sold_out_on=day))
    audit.record("dish.sold_out" if sold_out else "dish.back_on_sale", dish.title, by=by)


def _put(kitchen: Kitchen, serving: Serving) -> None:
    others = (each for each in kitchen.servings if each.product_id != serving.product_id)
    kitchen.servings = (*others, serving)
