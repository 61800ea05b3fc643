"""Which dishes a kitchen serves on which days, and the days on which it is closed."""

from datetime import date

from flask import Blueprint, flash, request, url_for
from flask.typing import ResponseReturnValue
from wtforms import DateField
from wtforms.validators import InputRequired, Optional

from shop.accounts.roles import Permission
from shop.catalog.browsing import dishes_of
from shop.catalog.kitchens import WEEKDAYS, Kitchen, MealWindow, Serving, orderable_days
from shop.catalog.menus import mark_sold_out, meals_of_the_day, plan_menu
from shop.catalog.models import Product
from shop.core.errors import Refusal
from shop.core.scope import first, one
from shop.core.text import ascii_digits
from shop.sales.renewing.merchant_edits.minding import TouchesSubscribers, minding_subscribers
from shop.sales.undoing import closing
from shop.shops.current import current_shop
from shop.web.access import requires
from shop.web.backoffice.editing.fields import PickField
from shop.web.forms import Form, chosen, line_field
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user
from shop.web.storefront.choices import chosen_day

blueprint = Blueprint("kitchen_days", __name__, url_prefix="/kitchen/<uid>")

manages_orders = requires(Permission.MANAGE_ORDERS)
_MOST_DATES = 60


class ClosureForm(Form):
    first_day = DateField("First day", [InputRequired()])
    last_day = DateField("Last day", [Optional()], description="Leave empty for one day.")
    window = PickField("Closed for", MealWindow, blank="Lunch and dinner")
    reason = line_field("Reason", optional=True, hint="Customers will read it.")


@blueprint.route("/menu", methods=["GET", "POST"])
@requires(Permission.MANAGE_CATALOGUE)
def menu(uid: str) -> ResponseReturnValue:
    kitchen, form, warning = _kitchen(uid), Form(), ""
    dishes = dishes_of(kitchen)
    if form.accepted():
        with form.showing_refusals():
            shown = [dish for dish in dishes if f"veg-{dish.id}" in request.form]
            try:
                with minding_subscribers(request.form.get("warned", "")):
                    plan_menu(kitchen, [_typed_serving(d) for d in shown], by=signed_in_user())
            except TouchesSubscribers as touched:
                warning = touched.key
                raise
            flash("Saved.")
            return go_to(url_for(".menu", uid=uid))
    week = {
        day: [meals_of_the_day(kitchen, dishes, day, window)[:1] for window in MealWindow]
        for day in orderable_days()
    }
    return form.page(
        "backoffice/meals/menu.html", kitchen=kitchen, dishes=dishes, week=week, warned=warning
    )


@blueprint.post("/sold-out")
@manages_orders
def sold_out(uid: str) -> ResponseReturnValue:
    kitchen = _kitchen(uid)
    dish = first(Product, Product.uid == request.form.get("dish", ""), Product.kitchen == kitchen)
    if dish is None:
        raise Refusal("That dish is no longer one of this kitchen's.")
    mark_sold_out(kitchen, dish, sold_out="sold_out" in request.form, by=signed_in_user())
    return go_to(referring_page(url_for("admin.kitchen_lists.show", kitchen=uid)))


@blueprint.route("/closures", methods=["GET", "POST"])
@manages_orders
def closures(uid: str) -> ResponseReturnValue:
    kitchen, hit = _kitchen(uid), None
    asked = {"first_day": chosen_day(request.args.get("day"))}
    form = ClosureForm(data=asked | {"window": chosen(MealWindow, request.args.get("window"))})
    if form.accepted():
        with form.showing_refusals():
            day = form["first_day"].data
            closure = closing.closure_of(
                day, form["last_day"].data or day, form["window"].data, form["reason"].data
            )
            orders = closing.orders_hit_by(kitchen, closure)
            regulars = len(closing.regulars_hit_by(kitchen, closure))
            key = f"{closure.first_day} {closure.last_day} {closure.window}"
            if not (orders or regulars) or request.form.get("confirmed") == key:
                closing.close_kitchen(kitchen, closure, by=signed_in_user())
                flash("Closed. Its meals are cancelled, and those affected are told.")
                return go_to(url_for(".closures", uid=uid))
            hit = {"orders": orders, "regulars": regulars, "key": key}
    ahead = [each for each in kitchen.closures if each.last_day >= current_shop().today]
    return form.page("backoffice/meals/closures.html", kitchen=kitchen, closures=ahead, hit=hit)


@blueprint.post("/reopening")
@manages_orders
def reopen(uid: str) -> ResponseReturnValue:
    kitchen, window = _kitchen(uid), chosen(MealWindow, request.form.get("window"))
    since, until = (chosen_day(request.form.get(name)) for name in ("first_day", "last_day"))
    if since and until:
        closing.reopen_kitchen(kitchen, since, until, window, by=signed_in_user())
        flash("Open again. Standing orders are booked as usual; others have to order anew.")
    return go_to(url_for(".closures", uid=uid))


def _kitchen(uid: str) -> Kitchen:
    return one(Kitchen, Kitchen.uid == uid)


def _typed_serving(dish: Product) -> Serving:
    ticked = request.form.getlist(f"weekdays-{dish.id}")
    weekdays = tuple(weekday for weekday in WEEKDAYS if str(weekday) in ticked)
    dates = _typed_dates(dish)
    if not weekdays and not dates:
        raise Refusal(f"Give {dish.title} a weekday or a date, or archive it on its own page.")
    is_daily = len(weekdays) == len(WEEKDAYS)
    return Serving(
        dish.id,
        veg={"veg": True, "non_veg": False}.get(request.form[f"veg-{dish.id}"]),
        weekdays=() if is_daily and not dates else weekdays,
        dates=dates,
    )


def _typed_dates(dish: Product) -> tuple[date, ...]:
    typed = request.form.getlist(f"dates-{dish.id}")
    days = {chosen_day(ascii_digits(each)) for each in typed if each}
    if None in days or len(days) > _MOST_DATES:
        raise Refusal(f"Give {dish.title} up to {_MOST_DATES} dates, written like 2031-01-26.")
    return tuple(sorted(filter(None, days)))
