from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from shop.accounts.roles import Permission
from shop.catalog.kitchens import Kitchen, MealWindow
from shop.core.scope import every
from shop.sales.fulfilling.kitchen_list import kitchen_list
from shop.shops.current import current_shop
from shop.web.access import requires
from shop.web.forms import chosen
from shop.web.storefront.choices import chosen_day

blueprint = Blueprint("kitchen_lists", __name__)


@blueprint.get("/kitchen-lists")
@requires(Permission.VIEW_ORDERS)
def show() -> ResponseReturnValue:
    kitchens = every(Kitchen, order_by=Kitchen.archived)
    wanted = (kitchen for kitchen in kitchens if kitchen.uid == request.args.get("kitchen"))
    kitchen = next(wanted, next(iter(kitchens), None))
    day = chosen_day(request.args.get("day")) or current_shop().today
    window = chosen(MealWindow, request.args.get("window")) or MealWindow.LUNCH
    return render_template(
        "backoffice/kitchen_list.html",
        kitchens=kitchens,
        kitchen=kitchen,
        day=day,
        window=window,
        work=kitchen and kitchen_list(kitchen, day, window),
    )
