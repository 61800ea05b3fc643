"""Choosing a membership or a meal plan."""

from dataclasses import replace
from itertools import chain
from typing import Any

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.accounts.models import User
from shop.carts.selection import PlanChoice, Selection
from shop.catalog.kitchens import Zone
from shop.core.addresses import postcode_key
from shop.core.contact import COUNTRIES
from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.core.regions import find_region, region_names
from shop.core.scope import every
from shop.plans.models import Interval, PlanKind
from shop.plans.offers import plans_on_sale
from shop.sales.placing.place import order_with_key, place
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.obstacles import obstacles
from shop.sales.quoting.plan_checks import earlier_in_review, order_left_open, zone_problem
from shop.sales.quoting.plan_offer import PlanUnavailable, offer_of, plan_problem
from shop.sales.quoting.repricing import Repriced, try_code
from shop.shops.current import current_shop
from shop.shops.formats import language
from shop.shops.places import Destination
from shop.subscriptions.finding import meal_plans_held_by
from shop.subscriptions.memberships import carried_into, current_membership
from shop.web.access import public
from shop.web.forms import chosen
from shop.web.responses import go_to
from shop.web.sessions import viewer, visitor
from shop.web.storefront.business_form import BusinessForm
from shop.web.storefront.paying import after_placing

blueprint = Blueprint("plans", __name__, url_prefix="/plans")

_PAGE = "storefront/plans/page.html"
_CHOICES = ("plan", "interval", "country", "zone", "provider", "region", "postal_code")


@blueprint.get("")
@public
def show() -> ResponseReturnValue:
    return render_template(_PAGE, **_priced())


@blueprint.post("/price")
@public
def price() -> ResponseReturnValue:
    return render_template("storefront/plans/_repriced.html", **_priced())


@blueprint.post("")
@public
def submit() -> ResponseReturnValue:
    context, user = _priced(), viewer()
    seen = context["seen"]
    if "update" in request.form or "remove_coupon" in request.form:
        return render_template(_PAGE, **context)
    if user is None:
        kept: dict[str, Any] = {name: request.form.get(name) for name in _CHOICES}
        back = url_for(".show", **kept, coupon=(seen and seen.selection.coupon_code) or None)
        return go_to(url_for("store.sign_in.sign_in", next=back))
    key = f"user {user.id} {request.form.get('checkout_key', '')[:40] or new_uid()}"
    order, refusal = order_with_key(key), None
    if order is None and seen and (earlier := order_left_open(user, seen)):
        flash(_("You have already ordered this plan. Here is that order."))
        return go_to(url_for("store.orders.show", token=earlier.token))
    business = context["business"]
    if order is None and not context["code_refusal"] and business.accepted():
        try:
            if seen is None or context["out_of_reach"]:
                raise context["out_of_reach"] or PlanUnavailable()
            agreed = request.form.get("agreed", "")
            buyer = business.for_business(Buyer.of(user))
            order = place(seen.selection, buyer, agreed=agreed, checkout_key=key)
        except Refusal as refused:
            refusal, context = refused, _priced()
    if order:
        if order.is_open and (earlier := earlier_in_review(order)):
            message = _(
                "We are still checking your payment for order %(number)s. "
                "Pay this one only if you want both.",
                number=earlier.label,
            )
            flash(message, "warning")
        return after_placing(order)
    return render_template(_PAGE, refusal=refusal, was_stopped=True, **context), 422


def _priced() -> dict[str, Any]:
    typed, user, plans = request.values, viewer(), plans_on_sale()
    prices = [price for plan in plans if plan.kind is PlanKind.MEMBERSHIP for price in plan.prices]
    intervals = [each for each in Interval if any(price.interval is each for price in prices)]
    membership = current_membership(user.id) if user else None
    # A member starts from what they have, so that renewing does not change their plan.
    own = membership.plan if membership and not membership.is_free else None
    wanted = typed.get("interval") or (own.interval if own and "plan" not in typed else None)
    interval = chosen(intervals, wanted) or (*intervals, Interval.MONTHLY)[0]
    sells_meals = any(plan.kind is PlanKind.MEAL for plan in plans)
    zones = every(Zone) if sells_meals else []
    zone = next((zone for zone in zones if zone.uid == typed.get("zone")), None)
    country = typed["country"] if typed.get("country") in COUNTRIES else current_shop().country
    provider = typed.get("provider", "")
    held = meal_plans_held_by(user.id) if user and sells_meals else ()
    choices = {
        plan.id: PlanChoice(plan.id, interval, zone.id if zone else None, plan.id in held)
        for plan in plans
    }
    offers = [o for plan in plans if (o := offer_of(plan, choices[plan.id], country, provider))]
    named = (o for o in offers if o.plan.uid == typed.get("plan"))
    theirs = (o for o in offers if o.renewing or (own and o.plan.id == own.plan_id))
    offer = next(chain(named, theirs, offers), None)
    repriced = offer and _with_coupon(
        Selection(plan=choices[offer.plan.id], country=country, provider=provider)
    )
    problems = list(obstacles(repriced.preview)) if repriced else []
    if offer and user and (problem := plan_problem(offer.snapshot, user.id)):
        problems.append(problem)
    to = _where_meals_go(user)
    if out_of_reach := offer and zone_problem(offer.plan, zones, to):
        problems.append(out_of_reach)
    return {
        "offers": offers,
        "business": BusinessForm(),
        "free_plan": next((plan for plan in plans if plan.is_free), None),
        "intervals": intervals,
        "interval": interval,
        "zones": zones,
        "zone": zone,
        "differs_by_zone": any(plan.zone_ids for plan in plans),
        "country": country,
        "destination": to,
        "regions": region_names(to.country, language()),
        "out_of_reach": out_of_reach,
        "membership": membership,
        "carried": offer and membership and carried_into(offer.snapshot, membership),
        "seen": repriced and repriced.preview,
        "code_refusal": repriced and repriced.code_refusal,
        "problems": [problem.message for problem in problems],
        "checkout_key": typed.get("checkout_key") or new_uid(),
    }


def _where_meals_go(user: User | None) -> Destination:
    typed, country = request.values, current_shop().country
    if user and user.addresses and "postal_code" not in typed and "region" not in typed:
        return Destination.of(user.addresses[0])
    region = find_region(country, typed.get("region", "")[:100])
    return Destination(country, region, postcode_key(typed.get("postal_code", "")[:20]))


def _with_coupon(selection: Selection) -> Repriced:
    """The form holds the applied code, so it counts as a guess just like a typed one."""
    typed, buyer = request.values, Buyer.of(viewer())
    applied = "" if "remove_coupon" in typed else typed.get("coupon", "")
    new = typed.get("coupon_code", "").strip()
    is_half_typed = request.endpoint == "store.plans.price" and "update" not in typed
    if is_half_typed or "without_code" in typed:
        new = ""
    tried = try_code(selection, new or applied, buyer, visitor=visitor())
    if new and applied and tried.code_refusal:
        kept = try_code(selection, applied, buyer, visitor=visitor())
        return replace(kept, code_refusal=tried.code_refusal)
    return tried
