"""Standing orders: the list of them, and a customer's own pages for staff to use."""

from flask import Blueprint
from flask.typing import ResponseReturnValue
from sqlalchemy import select
from sqlalchemy.orm import contains_eager, joinedload

from shop.accounts.models import User
from shop.accounts.roles import Permission
from shop.catalog.kitchens import Kitchen
from shop.core.scope import one
from shop.subscriptions.standing import StandingOrder
from shop.web.access import requires
from shop.web.backoffice.editing import options
from shop.web.backoffice.listing import Filter, contains, list_page
from shop.web.storefront.schedule import SchedulePages

manages_customers = requires(Permission.MANAGE_CUSTOMERS)

blueprint = Blueprint("standing_orders", __name__, url_prefix="/standing-orders")
for_a_customer = SchedulePages(
    "backoffice/meals/schedule.html", lambda uid: one(User, User.uid == uid), for_staff=True
).add_to(Blueprint("schedule", __name__, url_prefix="/customers/<uid>/schedule"), manages_customers)


@blueprint.get("")
@manages_customers
def index() -> ResponseReturnValue:
    newest = select(StandingOrder).join(StandingOrder.customer).order_by(StandingOrder.id.desc())
    kitchens = {
        str(key): (name, StandingOrder.kitchen_id == key) for key, name in options.named(Kitchen)()
    }
    return list_page(
        "backoffice/meals/standing_orders.html",
        newest.options(contains_eager(StandingOrder.customer), joinedload(StandingOrder.kitchen)),
        search=lambda text: contains(text, User.name, User.email, StandingOrder.phone),
        filters=[Filter("kitchen", "Any kitchen", kitchens)],
    )
