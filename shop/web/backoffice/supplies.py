"""The supplies that renew, what holds any up, and changing one for a customer who rings."""

from flask import Blueprint, flash, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import Text, select, type_coerce
from sqlalchemy.orm import joinedload

from shop.accounts.roles import Permission
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.sales.renewing import supplies
from shop.sales.renewing.next_delivery import next_delivery
from shop.sales.renewing.stuck_supplies import is_stuck, report_stuck_supplies
from shop.subscriptions.models import RUNNING, Subscription, SubscriptionKind
from shop.web.access import requires
from shop.web.backoffice.listing import Filter, list_page
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user
from shop.web.storefront.supply_facts import supply_facts
from shop.web.storefront.supply_form import SupplyForm

blueprint = Blueprint("supplies", __name__, url_prefix="/supplies")

manages_orders = requires(Permission.MANAGE_ORDERS)
_SUPPLY = Subscription.kind == SubscriptionKind.SUPPLY


@blueprint.get("")
@manages_orders
def index() -> ResponseReturnValue:
    live = select(Subscription).where(_SUPPLY, Subscription.status.in_(RUNNING))
    return list_page(
        "backoffice/supplies.html",
        live.order_by(Subscription.ends_at, Subscription.id).options(
            joinedload(Subscription.customer)
        ),
        search=lambda text: type_coerce(Subscription.supply, Text).icontains(text, autoescape=True),
        filters=[Filter("show", "All", {"stuck": ("Cannot be renewed", is_stuck())})],
        why_stuck=_why_stuck,
    )


@blueprint.route("/<uid>", methods=["GET", "POST"])
@manages_orders
def show(uid: str) -> ResponseReturnValue:
    subscription = _supply(uid)
    supply = subscription.supply
    assert supply
    form = SupplyForm(subscription, supply)
    if form.accepted():
        with form.showing_refusals():
            form.save(signed_in_user())
            return _done(uid, "The changes apply from the next delivery.")
    return form.page("backoffice/supply.html", **supply_facts(subscription, supply))


@blueprint.post("/<uid>/steps")
@manages_orders
def step(uid: str) -> ResponseReturnValue:
    supply, by, delivery = _supply(uid), signed_in_user(), request.form.get("delivery", "")
    match request.form.get("step"):
        case "skip":
            skipped = supplies.skip_delivery(supply, delivery=delivery, by=by)
            done = "That delivery is skipped." if skipped else "That delivery had already moved."
        case "undo":
            supplies.undo_skip(supply, delivery=delivery, by=by)
            done = "The next delivery is shown below."
        case "pause":
            supplies.pause_supply(supply, by=by)
            done = "The supply is paused."
        case "resume":
            supplies.resume_supply(supply, by=by)
            done = "The supply is running again."
        case "cancel":
            supplies.cancel_supply(supply, by=by)
            done = "The supply is cancelled."
        case _:
            raise Refusal("Choose what to do with the supply.")
    return _done(uid, done)


@blueprint.post("/<uid>/renewal")
@manages_orders
def retry(uid: str) -> ResponseReturnValue:
    supplies.retry_renewal(supply := _supply(uid))
    report_stuck_supplies()
    if supply.problem:
        flash(f"It still cannot be renewed. {_why_stuck(supply)}", "error")
    else:
        flash("Its renewal has been ordered.")
    return go_to(referring_page(url_for(".index")))


def _supply(uid: str) -> Subscription:
    return one(Subscription, Subscription.uid == uid, _SUPPLY)


def _done(uid: str, message: str) -> ResponseReturnValue:
    flash(message)
    return go_to(url_for(".show", uid=uid))


def _why_stuck(subscription: Subscription) -> str:
    """As of now, and in the back office's language rather than the customer's."""
    supply = subscription.supply
    return next_delivery(subscription, supply).problem if supply else ""
