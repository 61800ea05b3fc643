"""A customer's meal plans and vouchers."""

from flask import Blueprint, flash, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_babel import ngettext

from shop.core import clock
from shop.core.paging import page_of
from shop.core.scope import one
from shop.core.text import whole_number
from shop.sales.undoing import meal_plans
from shop.shops.formats import format_money
from shop.subscriptions.models import Subscription, SubscriptionKind
from shop.vouchers.models import VoucherStatus
from shop.vouchers.rules import EXPIRY_WARNING_DAYS
from shop.vouchers.wallet import meal_plans_of, vouchers_of, wallet_summary
from shop.web.access import signed_in
from shop.web.forms import Form, chosen, email_field, line_field, text_field
from shop.web.responses import go_to, page_number, page_or_fragment
from shop.web.sessions import signed_in_user

blueprint = Blueprint("wallet", __name__, url_prefix="/wallet")

_PLANS_SHOWN = 6


class CancelForm(Form):
    reason = text_field(_l("Why are you cancelling?"), most=500)


class GiftForm(Form):
    email = email_field(_l("Their email"), hint=_l("They need an account with this shop."))
    vouchers = line_field(_l("How many vouchers"), most=6, inputmode="numeric")


@blueprint.get("")
@signed_in
def show() -> ResponseReturnValue:
    user = signed_in_user()
    status = chosen(VoucherStatus, request.args.get("status"))
    summary = wallet_summary(user.id)
    expiry = summary.soonest_expiry
    return page_or_fragment(
        "storefront/wallet/page.html",
        "storefront/wallet/_vouchers.html",
        summary=summary,
        expiring=expiry is not None and clock.days_until(expiry) <= EXPIRY_WARNING_DAYS,
        plans=meal_plans_of(user.id, _PLANS_SHOWN),
        statuses=list(VoucherStatus),
        status=status,
        vouchers=page_of(vouchers_of(user.id, status), page_number(), 20),
    )


@blueprint.route("/plans/<uid>/cancellation", methods=["GET", "POST"])
@signed_in
def cancel(uid: str) -> ResponseReturnValue:
    plan, form = own_meal_plan(uid), CancelForm()
    if form.accepted():
        with form.showing_refusals():
            refund = meal_plans.cancel_meal_plan(
                plan,
                form["reason"].data,
                by=signed_in_user(),
                refund_shown=whole_number(request.form.get("refund")) or 0,
            ).refund
            flash(_("Your plan has been cancelled."))
            if refund and refund.minor:
                amount = format_money(refund.minor, refund.currency)
                flash(_("We owe you a refund of %(amount)s.", amount=amount))
            return go_to(url_for(".show"))
    if not plan.is_running:
        return go_to(url_for(".show"))
    outcome = meal_plans.cancellation_of(plan)
    return form.page("storefront/wallet/cancel.html", plan=plan, outcome=outcome)


@blueprint.post("/plans/<uid>/pause")
@signed_in
def pause(uid: str) -> ResponseReturnValue:
    meal_plans.pause_meal_plan(own_meal_plan(uid), by=signed_in_user())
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
            meal_plans.give_vouchers(plan, form["email"].data, count, by=signed_in_user())
            flash(ngettext("You gave %(num)d voucher.", "You gave %(num)d vouchers.", count))
            return go_to(url_for(".show"))
    return form.page("storefront/wallet/give.html", plan=plan)


def own_meal_plan(uid: str) -> Subscription:
    return one(
        Subscription,
        Subscription.uid == uid,
        Subscription.kind == SubscriptionKind.MEAL,
        Subscription.customer_id == signed_in_user().id,
    )
