"""The supplies that renew, and what holds any of them up."""

from flask import Blueprint, flash, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import Text, select, type_coerce
from sqlalchemy.orm import joinedload

from shop.accounts.roles import Permission
from shop.core.scope import one
from shop.sales.renewing.next_delivery import next_delivery
from shop.sales.renewing.stuck_supplies import is_stuck, report_stuck_supplies
from shop.sales.renewing.supplies import retry_renewal
from shop.subscriptions.models import RUNNING, Subscription, SubscriptionKind
from shop.web.access import requires
from shop.web.backoffice.listing import Filter, list_page
from shop.web.responses import go_to, referring_page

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


@blueprint.post("/<uid>/renewal")
@manages_orders
def retry(uid: str) -> ResponseReturnValue:
    retry_renewal(supply := one(Subscription, Subscription.uid == uid, _SUPPLY))
    report_stuck_supplies()
    if supply.problem:
        flash(f"It still cannot be renewed. {_why_stuck(supply)}", "error")
    else:
        flash("Its renewal has been ordered.")
    return go_to(referring_page(url_for(".index")))


def _why_stuck(subscription: Subscription) -> str:
    """As of now, and in the back office's language rather than the customer's."""
    supply = subscription.supply
    return next_delivery(subscription, supply).problem if supply else ""
