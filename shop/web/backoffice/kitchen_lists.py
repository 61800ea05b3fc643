"""A kitchen's page: the week ahead, and one meal's cooking, labels and deliveries."""

from collections.abc import Mapping
from typing import Any

from flask import Blueprint, abort, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue

from shop.accounts.roles import Permission
from shop.catalog.browsing import dishes_of
from shop.catalog.kitchens import Kitchen, MealWindow, meal_at_hand
from shop.catalog.menus import is_served
from shop.core.scope import every
from shop.sales.fulfilling.kitchen_list import kitchen_list
from shop.sales.paying.meal_rounds import deliver_all
from shop.sales.renewing.kitchen_forecast import forecast, not_booked
from shop.shops.current import current_shop
from shop.web.access import requires
from shop.web.forms import chosen
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user
from shop.web.storefront.choices import chosen_day

blueprint = Blueprint("kitchen_lists", __name__, url_prefix="/kitchen-lists")


@blueprint.get("")
@requires(Permission.VIEW_ORDERS)
def show() -> ResponseReturnValue:
    kitchens = every(Kitchen, order_by=Kitchen.archived)
    meal = _meal(request.args, kitchens)
    if kitchen := meal["kitchen"]:
        today = current_shop().today
        on_today = [
            dish
            for dish in dishes_of(kitchen)
            if any(is_served(kitchen, dish, today, window) for window in MealWindow)
        ]
        lists = {"work": kitchen_list(**meal), "not_booked": not_booked(**meal)}
        meal |= lists | {"week": forecast(kitchen), "on_today": on_today}
    return render_template("backoffice/kitchen_list.html", kitchens=kitchens, **meal)


@blueprint.get("/labels")
@requires(Permission.VIEW_ORDERS)
def labels() -> ResponseReturnValue:
    meal = _meal(request.args, every(Kitchen, order_by=Kitchen.archived))
    if meal["kitchen"] is None:
        return go_to(url_for(".show"))
    return render_template("backoffice/meals/labels.html", work=kitchen_list(**meal), **meal)


@blueprint.post("/delivery")
@requires(Permission.MANAGE_ORDERS)
def all_delivered() -> ResponseReturnValue:
    typed = request.form
    meal = _meal(typed, every(Kitchen, Kitchen.uid == typed.get("kitchen", "")) or abort(404))
    up_to_id = min(typed.get("up_to", 0, type=int), 2**31 - 1)
    cash = typed.get("cash", type=int)
    done = deliver_all(**meal, up_to_id=up_to_id, cash=cash, by=signed_in_user())
    flash(f"{done.delivered} marked as delivered.")
    if done.left:
        flash(f"{done.left} are still on the list. Open any that is flagged, or press again.")
    return go_to(url_for(".show", **(meal | {"kitchen": meal["kitchen"].uid})))


def _meal(typed: Mapping[str, str], kitchens: list[Kitchen]) -> dict[str, Any]:
    wanted = (kitchen for kitchen in kitchens if kitchen.uid == typed.get("kitchen"))
    day = chosen_day(typed.get("day"))
    usual = meal_at_hand() if day is None and request.method == "GET" else MealWindow.LUNCH
    return {
        "kitchen": next(wanted, next(iter(kitchens), None)),
        "day": day or current_shop().today,
        "window": chosen(MealWindow, typed.get("window")) or usual,
    }
