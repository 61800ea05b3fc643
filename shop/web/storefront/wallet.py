"""A customer's meal plans and vouchers."""

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_babel import ngettext

from shop.core.db import db
from shop.core.paging import page_of
from shop.core.scope import one
from shop.core.text import whole_number
from shop.orders.finding import orders_of
from shop.orders.models import Order, OrderKind
from shop.orders.status import OPEN
from shop.sales.renewing.meal_week import week_of
from shop.sales.renewing.reminders import what_is_on_offer
from shop.sales.settling.regular_meals import stopping_with
from shop.sales.undoing import meal_plans
from shop.sales.undoing.booked_meals import booked_meals
from shop.shops.formats import format_money
from shop.shops.phrases import translated
from shop.subscriptions.finding import can_be_renewed
from shop.subscriptions.models import Subscription, SubscriptionKind
from shop.vouchers.models import VoucherStatus
from shop.vouchers.wallet import meal_plans_of, vouchers_of, wallet_summary
from shop.web.access import signed_in
from shop.web.forms import Form, chosen, line_field, text_field
from shop.web.responses import go_to, page_number, page_or_fragment, wants_fragment
from shop.web.sessions import signed_in_user
from shop.web.storefront.navigation import navigation

blueprint = Blueprint("wallet", __name__, url_prefix="/wallet")
blueprint.add_app_template_global(can_be_renewed)

_PLANS_SHOWN = 6


class CancelForm(Form):
    reason = text_field(_l("Why are you cancelling?"), most=500)


class GiftForm(Form):
    email = line_field(
        _l("Their phone or email"),
        most=254,
        autocapitalize="none",
        hint=_l("They need an account with this shop."),
    )
    vouchers = line_field(_l("How many vouchers"), most=6, inputmode="numeric")


@blueprint.get("")
@signed_in
def show() -> ResponseReturnValue:
    user = signed_in_user()
    status = chosen(VoucherStatus, request.args.get("status"))
    summary = wallet_summary(user.id)
    # An empty wallet has no vouchers to list, but some may be on their way.
    vouchers = page_of(vouchers_of(user.id, status), page_number(), 20) if summary.total else None
    ordered = orders_of(user).where(Order.kind == OrderKind.MEAL_PLAN, Order.status.in_(OPEN))
    return page_or_fragment(
        "storefront/wallet/page.html",
        "storefront/wallet/_vouchers.html",
        week=week_of(user) if not wants_fragment() and navigation().has_meals else None,
        schedule_url=url_for("store.schedule.show"),
        summary=summary,
        plans=meal_plans_of(user.id, _PLANS_SHOWN),
        statuses=list(VoucherStatus),
        status=status,
        vouchers=vouchers,
        pending=[] if summary.total else db.session.scalars(ordered).all(),
    )


@blueprint.route("/plans/<uid>/cancellation", methods=["GET", "POST"])
@signed_in
def cancel(uid: str) -> ResponseReturnValue:
    plan, form = own_meal_plan(uid), CancelForm()
    cancel_meals = _about_booked_meals()
    shown = "refund_keeping" if cancel_meals is False else "refund"
    if form.accepted():
        with form.showing_refusals():
            refund = meal_plans.cancel_meal_plan(
                plan,
                form["reason"].data,
                by=signed_in_user(),
                refund_shown=whole_number(request.form.get(shown)) or 0,
                cancel_meals=cancel_meals,
            ).refund
            flash(_("Your plan has been cancelled."))
            if refund and refund.minor:
                amount = format_money(refund.minor, refund.currency)
                flash(_("We owe you a refund of %(amount)s.", amount=amount))
            return go_to(url_for(".show"))
    if not plan.is_running:
        return go_to(url_for(".show"))
    meals = booked_meals([plan])
    return form.page(
        "storefront/wallet/cancel.html",
        plan=plan,
        meals=meals,
        stopping=stopping_with(plan),
        outcome=meal_plans.cancellation_of(plan, meals),
        keeping=meals and meal_plans.cancellation_of(plan),
    )


@blueprint.route("/plans/<uid>/pause", methods=["GET", "POST"])
@signed_in
def pause(uid: str) -> ResponseReturnValue:
    plan, cancel_meals = own_meal_plan(uid), _about_booked_meals()
    meals = booked_meals(meal_plans.with_renewals(plan))
    if request.method == "GET":
        return render_template("storefront/wallet/pause.html", plan=plan, meals=meals)
    if meals and cancel_meals is None:
        return go_to(url_for(".pause", uid=uid))
    meal_plans.pause_meal_plan(plan, by=signed_in_user(), cancel_meals=cancel_meals)
    flash(_("Your plan is paused. Its days and vouchers wait for you."))
    return go_to(url_for(".show"))


@blueprint.post("/plans/<uid>/resumption")
@signed_in
def resume(uid: str) -> ResponseReturnValue:
    meal_plans.resume_meal_plan(own_meal_plan(uid), by=signed_in_user())
    flash(_("Your plan is running again."))
    return go_to(url_for(".show"))


@blueprint.route("/plans/<uid>/gift", methods=["GET", "POST"])
@signed_in
def give(uid: str) -> ResponseReturnValue:
    plan, form = own_meal_plan(uid), GiftForm()
    if form.accepted():
        count = whole_number(form["vouchers"].data) or 0
        with form.showing_refusals():
            key = request.form.get("form_key", "")
            meal_plans.give_vouchers(
                plan, form["email"].data, count, by=signed_in_user(), form_key=key
            )
            flash(ngettext("You gave %(num)d voucher.", "You gave %(num)d vouchers.", count))
            return go_to(url_for(".show"))
    return form.page("storefront/wallet/give.html", plan=plan)


@blueprint.get("/plans/<uid>/renewal")
@signed_in
def renew(uid: str) -> ResponseReturnValue:
    plan = own_meal_plan(uid)
    if not (sold := what_is_on_offer(plan).get("plan_uid")):
        flash(_("%(plan)s is no longer sold.", plan=translated(plan.name)))
    return go_to(url_for("store.plans.show", plan=sold))


def _about_booked_meals() -> bool | None:
    return {"cancel": True, "keep": False}.get(request.form.get("meals", ""))


def own_meal_plan(uid: str) -> Subscription:
    return one(
        Subscription,
        Subscription.uid == uid,
        Subscription.kind == SubscriptionKind.MEAL,
        Subscription.customer_id == signed_in_user().id,
    )
