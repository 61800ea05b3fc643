"""Kitchens and their menus."""

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from shop.catalog.browsing import dishes_of
from shop.catalog.kitchens import Kitchen, MealWindow, Menu, Zone, open_kitchens, orderable_days
from shop.catalog.menus import is_served
from shop.core.scope import every, one
from shop.plans.models import Plan
from shop.sales.quoting.meal_slot import meal_slot
from shop.shops.phrases import translated
from shop.web.access import public
from shop.web.forms import chosen
from shop.web.responses import go_to, page_or_fragment
from shop.web.sessions import viewer
from shop.web.storefront.choices import chosen_day

blueprint = Blueprint("meals", __name__, url_prefix="/meals")
blueprint.add_app_template_global(orderable_days)
blueprint.add_app_template_global(lambda: list(MealWindow), "meal_windows")


@blueprint.get("")
@public
def kitchens() -> ResponseReturnValue:
    zones = every(Zone)
    zone = next((zone for zone in zones if zone.uid == request.args.get("zone")), None)
    offered = open_kitchens(zone)
    if len(offered) == 1 and zone is None:
        return go_to(url_for(".menu", uid=offered[0].uid))
    return render_template(
        "storefront/meals/kitchens.html",
        zones=zones,
        zone=zone,
        kitchens=offered,
        plan_names=lambda ids: [translated(plan.name) for plan in every(Plan, Plan.id.in_(ids))],
    )


@blueprint.get("/<uid>")
@public
def menu(uid: str) -> ResponseReturnValue:
    kitchen, user = one(Kitchen, Kitchen.uid == uid, ~Kitchen.archived), viewer()
    day = chosen_day(request.args.get("meal_day"))
    window = chosen(MealWindow, request.args.get("meal_window"))
    slot = meal_slot(kitchen.id, Menu.MEAL, day, window, user.id if user else None)
    served = [
        dish for dish in dishes_of(kitchen) if is_served(kitchen, dish, slot.day, slot.window)
    ]
    return page_or_fragment(
        "storefront/meals/menu.html",
        "storefront/meals/_menu.html",
        slot=slot,
        menus={menu: [dish for dish in served if dish.menu is menu] for menu in Menu},
    )


@blueprint.post("/<uid>")
@public
def choose_day(uid: str) -> ResponseReturnValue:
    """Without JavaScript, the day is chosen on the form that adds to the cart."""
    kitchen = one(Kitchen, Kitchen.uid == uid, ~Kitchen.archived)
    day, window = (request.form.get(name) for name in ("meal_day", "meal_window"))
    return go_to(url_for(".menu", uid=kitchen.uid, meal_day=day, meal_window=window))
