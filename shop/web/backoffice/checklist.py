"""The steps from a new shop to its first sale."""

from flask import Blueprint, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.accounts.roles import Permission
from shop.catalog.browsing import IS_GOODS
from shop.catalog.kitchens import Kitchen
from shop.catalog.models import Product
from shop.core.scope import first
from shop.operations.doctor import findings
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.providers import enabled_providers
from shop.plans.models import PlanPrice
from shop.shops.current import current_shop
from shop.shops.features import Feature
from shop.web.access import requires
from shop.web.backoffice.office_state import office_state
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("checklist", __name__)


def _has_work() -> bool:
    return first(Order) is not None or bool(office_state().count("problems", "money"))


def _where_to_start() -> tuple[str, str]:
    asked_for = office_state().asked_for
    if Feature.MEALS in asked_for and (kitchen := first(Kitchen)):
        return "Add your kitchen's dishes.", url_for("admin.kitchens.edit", record_id=kitchen.id)
    if Feature.MEALS in asked_for:
        return "Add a kitchen, then its dishes.", url_for("admin.kitchens.new")
    if Feature.PLANS in asked_for:
        return _("Make a plan and give it a price."), url_for("admin.plans.index")
    return _("Type in a product, or import a file."), url_for("admin.products.index")


def _ships_goods() -> bool:
    """A kitchen has its own delivery fee, and a membership is not sent."""
    sells_others = office_state().asked_for & {Feature.MEALS, Feature.PLANS}
    return not sells_others or first(Product, IS_GOODS) is not None


@blueprint.get("/")
@requires(Permission.REVIEW_PAYMENTS)
def home() -> ResponseReturnValue:
    is_new = signed_in_user().can(Permission.MANAGE_SHOP) and not _has_work()
    return go_to(url_for(".show" if is_new else "admin.today.show"))


@blueprint.get("/start")
@requires(Permission.MANAGE_SHOP)
def show() -> ResponseReturnValue:
    shop = current_shop()
    shipping = (
        shop.shipping_methods or shop.delivery_areas,
        _("Set your shipping"),
        _("Skip this if you deliver nothing, or deliver for free."),
        url_for("admin.settings.edit", topic="shipping"),
    )
    steps = [
        (first(Product) or first(PlanPrice), _("Add something to sell"), *_where_to_start()),
        (
            enabled_providers(),
            _("Choose how customers pay"),
            _("A wallet number or a bank account is enough to start."),
            url_for("admin.payment_methods.index"),
        ),
        *([shipping] if _ships_goods() else []),
        (
            shop.legal_details,
            _("Add your address and logo"),
            "Do this before you sell: an invoice keeps the address that it was issued with.",
            url_for("admin.settings.edit"),
        ),
        (
            first(Order, Order.status == OrderStatus.PAID),
            _("Make your first sale"),
            _("Order as a customer would, then approve the payment here."),
            url_for("store.catalogue.home"),
        ),
    ]
    return render_template("backoffice/checklist.html", steps=steps, findings=findings())
