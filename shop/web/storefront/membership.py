from flask import Blueprint, flash, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.core.db import db
from shop.core.paging import page_of
from shop.core.scope import first
from shop.orders.finding import orders_of
from shop.orders.models import Order, OrderKind
from shop.orders.status import OPEN
from shop.payments.gateways.mandates import membership_mandate
from shop.plans.models import FREE_PLAN_KEY, Plan
from shop.sales.renewing.saved_cards import stop_renewing
from shop.subscriptions.memberships import current_membership
from shop.web.access import signed_in
from shop.web.responses import go_to, page_number
from shop.web.sessions import signed_in_user

blueprint = Blueprint("membership", __name__)


@blueprint.get("/membership")
@signed_in
def show() -> ResponseReturnValue:
    user = signed_in_user()
    requests = orders_of(user).where(Order.kind == OrderKind.MEMBERSHIP)
    return render_template(
        "storefront/plans/membership.html",
        membership=current_membership(user.id),
        mandate=membership_mandate(user.id),
        free_plan=first(Plan, Plan.key == FREE_PLAN_KEY),
        pending=db.session.scalars(requests.where(Order.status.in_(OPEN))).all(),
        orders=page_of(requests.where(Order.status.not_in(OPEN)), page_number(), 10),
    )


@blueprint.post("/membership/renewal-stop")
@signed_in
def stop() -> ResponseReturnValue:
    user = signed_in_user()
    if (mandate := membership_mandate(user.id)) and mandate.subscription:
        stop_renewing(mandate.subscription, by=user)
    flash(_("Automatic renewal is off. You keep the days that you have paid for."))
    return go_to(url_for(".show"))
