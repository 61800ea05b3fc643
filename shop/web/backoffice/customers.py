"""Everything about one customer, and what staff can do for them."""

import json

from flask import Blueprint, Response, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy import select

from shop.accounts.models import User
from shop.accounts.roles import Permission
from shop.audit import log as audit
from shop.core.errors import NotFound, Refusal
from shop.core.idempotency import is_repeat
from shop.core.paging import page_of
from shop.core.scope import every, first, one
from shop.core.text import whole_number
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.plans.models import Interval, Plan
from shop.plans.offers import plans_on_sale
from shop.reports.customers import HAS_A_PLAN, customers, plans_held
from shop.sales.settling.regular_meals import stopping_with
from shop.sales.undoing import meal_plans
from shop.sales.undoing.booked_meals import booked_meals
from shop.sales.undoing.goodwill import give_days, give_plan, take_back_gift
from shop.sales.upkeep.personal_data import Person, erase_person, export_person
from shop.shops.features import Feature
from shop.shops.formats import format_day
from shop.subscriptions.memberships import current_membership
from shop.subscriptions.models import Subscription, SubscriptionKind
from shop.subscriptions.periods import periods_of
from shop.vouchers.wallet import wallet_summary
from shop.web.access import requires
from shop.web.backoffice.listing import PAGE_SIZE, Filter, search_text
from shop.web.backoffice.office_state import office_state
from shop.web.backoffice.small_forms import typed
from shop.web.forms import chosen
from shop.web.responses import go_to, page_number, referring_page
from shop.web.sessions import signed_in_user

blueprint = Blueprint("customers", __name__, url_prefix="/customers")

manages_customers = requires(Permission.MANAGE_CUSTOMERS)
# Two lists are merged from their start, so a far page is found by searching instead.
_LAST_PAGE = 400
_WITH_A_PLAN = Filter("show", "Everyone", {"plan": ("With a plan", HAS_A_PLAN)})


@blueprint.get("")
@manages_customers
def index() -> ResponseReturnValue:
    only = HAS_A_PLAN if request.args.get("show") == "plan" else None
    page = customers(search_text(), min(page_number(), _LAST_PAGE), PAGE_SIZE, only=only)
    sells_plans = office_state().shows(Feature.PLANS)
    return render_template(
        "backoffice/customers/index.html",
        page=page,
        searchable=True,
        filters=[_WITH_A_PLAN] if sells_plans else [],
        plans=plans_held(page.rows) if sells_plans else {},
    )


@blueprint.get("/<uid>")
@manages_customers
def show(uid: str) -> ResponseReturnValue:
    person = _person(uid)
    bought = select(Order).where(person.owns_order()).order_by(Order.id.desc())
    orders = page_of(bought, page_number(), 15)
    if (customer := person.account) is None:
        latest = one(Order, Order.uid == uid)
        return render_template("backoffice/customers/guest.html", latest=latest, orders=orders)
    theirs = Subscription.customer_id == customer.id
    subscriptions = every(Subscription, theirs, order_by=Subscription.id.desc())
    meals = [
        each for each in subscriptions if each.kind is SubscriptionKind.MEAL and each.is_running
    ]
    return render_template(
        "backoffice/customers/show.html",
        customer=customer,
        orders=orders,
        subscriptions=subscriptions,
        if_cancelled={
            each.id: meal_plans.cancellation_of(each, booked_meals([each])) for each in meals
        },
        last_plans=[each for each in meals if stopping_with(each)],
        periods=periods_of(customer.id),
        wallet=wallet_summary(customer.id),
        plans=[plan for plan in plans_on_sale() if not plan.is_free],
        intervals=list(Interval),
        membership=current_membership(customer.id),
    )


@blueprint.post("/<uid>/plans")
@manages_customers
def grant(uid: str) -> ResponseReturnValue:
    customer = one(User, User.uid == uid)
    if (plan := first(Plan, Plan.uid == request.form.get("plan", ""))) is None:
        raise Refusal(_("Choose one of the plans."))
    interval = chosen(Interval, request.form.get("interval")) or Interval.MONTHLY
    with transaction():
        if not is_repeat(typed("form_key"), "plan", customer.id, plan.id, interval):
            give_plan(customer, plan, interval, _reason(), by=signed_in_user())
    return _done(_("%(plan)s has been granted.", plan=plan.name))


@blueprint.post("/subscriptions/<uid>/days")
@manages_customers
def extend(uid: str) -> ResponseReturnValue:
    subscription = one(Subscription, Subscription.uid == uid)
    days = whole_number(request.form.get("days")) or 0
    with transaction():
        if not is_repeat(typed("form_key"), "days", subscription.id, days):
            give_days(subscription, days, _reason(), by=signed_in_user())
    return _done(_("%(plan)s has been extended.", plan=subscription.name))


@blueprint.post("/<uid>/gifts/withdrawal")
@manages_customers
def take_back(uid: str) -> ResponseReturnValue:
    customer, gift_id = one(User, User.uid == uid), whole_number(request.form.get("gift"))
    gift = next((each for each in periods_of(customer.id) if each.id == gift_id), None)
    if gift is None:
        raise Refusal("Choose one of their gifts.")
    take_back_gift(gift, _reason(), by=signed_in_user())
    return _done(f"The gift has been taken back. {_holding(current_membership(customer.id))}")


@blueprint.post("/meal-plans/<uid>/pause")
@manages_customers
def pause(uid: str) -> ResponseReturnValue:
    meal_plans.pause_meal_plan(_meal_plan(uid), by=signed_in_user(), cancel_meals=True)
    return _done("The plan is paused. Its days and vouchers wait.")


@blueprint.post("/meal-plans/<uid>/resumption")
@manages_customers
def resume(uid: str) -> ResponseReturnValue:
    meal_plans.resume_meal_plan(_meal_plan(uid), by=signed_in_user())
    return _done("The plan is running again.")


@blueprint.post("/meal-plans/<uid>/cancellation")
@manages_customers
def cancel(uid: str) -> ResponseReturnValue:
    """For a customer who rings, on the terms that their own wallet would give."""
    shown = whole_number(request.form.get("refund")) or 0
    meal_plans.cancel_meal_plan(
        _meal_plan(uid), _reason(), by=signed_in_user(), refund_shown=shown, cancel_meals=True
    )
    return _done("The plan is cancelled." + (" Its refund is under Refunds." if shown else ""))


@blueprint.post("/<uid>/export")
@manages_customers
def export(uid: str) -> ResponseReturnValue:
    person = _person(uid)
    with transaction():
        audit.record("customer.exported", person.email or person.phone, by=signed_in_user())
    return Response(
        json.dumps(export_person(person), indent=2, ensure_ascii=False, default=str),
        mimetype="application/json",
        headers={"Content-Disposition": "attachment; filename=customer.json"},
    )


@blueprint.post("/<uid>/erasure")
@manages_customers
def erase(uid: str) -> ResponseReturnValue:
    person = _person(uid)
    if "sure" not in request.form:
        raise Refusal(_("Tick the box to confirm."))
    erase_person(person, by=signed_in_user())
    flash(_("Their personal details have been erased."))
    is_guests_page = person.account is None and referring_page().startswith(url_for(".index"))
    return go_to(url_for(".index") if is_guests_page else referring_page(url_for(".index")))


def _person(uid: str) -> Person:
    """`uid` is an account's, or that of a guest's order."""
    if account := first(User, User.uid == uid):
        return Person(account, account.email)
    order = one(Order, Order.uid == uid, Order.customer_id.is_(None))
    if not (order.email or order.phone):
        raise NotFound
    return Person.of_guest(order)


def _meal_plan(uid: str) -> Subscription:
    return one(Subscription, Subscription.uid == uid, Subscription.kind == SubscriptionKind.MEAL)


def _holding(membership: Subscription | None) -> str:
    if membership is None or membership.is_free:
        return "They now have no paid plan."
    until = f"until {format_day(membership.ends_at)}" if membership.ends_at else "for life"
    return f"They now have {membership.name} {until}."


def _reason() -> str:
    return typed("reason", _("Give a reason, for the audit log."))


def _done(message: str) -> ResponseReturnValue:
    flash(message)
    return go_to(referring_page(url_for(".index")))
