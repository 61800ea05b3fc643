from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from shop.core.db import db
from shop.core.paging import page_of
from shop.core.scope import first
from shop.orders.finding import orders_of
from shop.orders.models import Order, OrderKind
from shop.orders.status import OPEN
from shop.plans.models import FREE_PLAN_KEY, Plan
from shop.subscriptions.memberships import current_membership
from shop.web.access import signed_in
from shop.web.responses import page_number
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
        free_plan=first(Plan, Plan.key == FREE_PLAN_KEY),
        pending=db.session.scalars(requests.where(Order.status.in_(OPEN))).all(),
        orders=page_of(requests, page_number(), 10),
    )
