"""A subscriber's meals. Staff get the same pages for a customer who rings."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.accounts.models import User
from shop.catalog.kitchens import meal_name
from shop.core.errors import Refusal
from shop.core.text import whole_number
from shop.sales.renewing import meal_changes, standing_orders
from shop.sales.renewing.meal_week import week_of
from shop.subscriptions.standing import standing_orders_of
from shop.web.access import PageRule, signed_in
from shop.web.responses import go_to, referring_page, wants_fragment
from shop.web.sessions import signed_in_user
from shop.web.storefront.choices import chosen_day, chosen_slot
from shop.web.storefront.schedule_form import ScheduleForm


@dataclass(frozen=True)
class SchedulePages:
    template: str
    # From the arguments in the address.
    find_customer: Callable[..., User]
    for_staff: bool = False

    def add_to(self, blueprint: Blueprint, rule: PageRule) -> Blueprint:
        for path, page, methods in (
            ("", self.show, ["GET", "POST"]),
            ("/day", self.change_day, ["POST"]),
            ("/absence", self.go_away, ["POST"]),
            ("/return", self.come_back, ["POST"]),
            ("/ending", self.end, ["POST"]),
        ):
            blueprint.add_url_rule(path, page.__name__, rule(self._view(page)), methods=methods)
        return blueprint

    def show(self, customer: User) -> ResponseReturnValue:
        theirs, by = standing_orders_of(customer.id), signed_in_user()
        edited = next((each for each in theirs if each.uid == request.args.get("change")), None)
        form = ScheduleForm(customer, edited, theirs)
        if form.accepted():
            with form.showing_refusals():
                if edited:
                    standing_orders.change_standing_order(edited, form.wish(), by=by)
                else:
                    standing_orders.start_standing_order(customer, form.wish(), by=by)
                flash(_("Your meals are set. From now on, only tell us when you do not want one."))
                return go_to(_home())
        asks = not theirs or edited or "another" in request.args or form.is_submitted()
        # Said before they fill in the form, and not after.
        cook = form.cook if asks and not form.is_submitted() else None
        warning = cook and standing_orders.plan_falls_short(customer, cook)
        context = self._context(customer)
        return form.page(self.template, edited=edited, asks=asks, warning=warning, **context)

    def change_day(self, customer: User) -> ResponseReturnValue:
        if (slot := chosen_slot(request.form)) is None:
            raise Refusal(_("Choose a day and a meal."))
        by = signed_in_user()
        if "skip" in request.form:
            meal_changes.skip_meal(customer, *slot, by=by)
        elif "restore" in request.form:
            meal_changes.restore_meal(customer, *slot, by=by)
        elif "add" in request.form or "dish" in request.form:
            dish = (whole_number(request.form["dish"]) or -1) if "dish" in request.form else None
            meal_changes.choose_meal(customer, *slot, dish, by=by)
        if wants_fragment():
            return self._week(customer)
        return go_to(f"{referring_page(_home())}#day-{slot[0]}")

    def go_away(self, customer: User) -> ResponseReturnValue:
        still_coming = meal_changes.go_away(customer, *_days(), by=signed_in_user())
        if wants_fragment():
            return self._week(customer, still_coming=still_coming)
        for order in still_coming:
            if order.meal_day and order.meal_window:
                meal = meal_name(order.meal_day, order.meal_window)
                flash(
                    _("%(meal)s still comes: see order %(number)s.", meal=meal, number=order.label)
                )
        return go_to(referring_page(_home()))

    def come_back(self, customer: User) -> ResponseReturnValue:
        meal_changes.come_back(customer, *_days(), by=signed_in_user())
        return go_to(referring_page(_home()))

    def end(self, customer: User) -> ResponseReturnValue:
        for standing in standing_orders_of(customer.id):
            if standing.uid == request.form.get("standing"):
                standing_orders.end_standing_order(standing, by=signed_in_user())
        flash(_("Your regular meals have stopped"))
        return go_to(_home())

    def _view(self, page: Callable[[User], ResponseReturnValue]) -> Callable[..., Any]:
        return lambda **address: page(self.find_customer(**address))

    def _week(self, customer: User, **more: Any) -> str:
        return render_template("storefront/schedule/_week.html", **self._context(customer), **more)

    def _context(self, customer: User) -> dict[str, Any]:
        return {
            "customer": customer,
            "week": week_of(customer, for_staff=self.for_staff),
            "schedule_url": _home(),
            "for_staff": self.for_staff,
        }


def _home() -> str:
    return url_for(".show", **(request.view_args or {}))


def _days() -> tuple[date, date]:
    first, last = (chosen_day(request.form.get(name)) for name in ("first_day", "last_day"))
    if not (first and last):
        raise Refusal(_("Choose the first and the last day."))
    return first, last


blueprint = SchedulePages("storefront/schedule/page.html", signed_in_user).add_to(
    Blueprint("schedule", __name__, url_prefix="/schedule"), signed_in
)
