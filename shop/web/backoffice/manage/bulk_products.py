"""Changing many products from their list. Each change is shown before it is made."""

from typing import Any

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.accounts.roles import Permission
from shop.catalog.bulk_edits import MOST_PRODUCTS, Action, edit_in_bulk, fingerprint, planned_edits
from shop.catalog.models import Category, Listing, Product
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.text import whole_number
from shop.sales.renewing.merchant_edits.minding import TouchesSubscribers, minding_subscribers
from shop.web.access import requires
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.fields import CountField, MoneyField, PercentField, PickField
from shop.web.backoffice.editing.subscriber_notes import (
    about_products,
)
from shop.web.backoffice.listing import narrowed
from shop.web.backoffice.manage.products import Products
from shop.web.forms import Form, chosen
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("bulk_products", __name__, url_prefix="/products/changes")

ACTIONS = {
    Action.SET_PRICE: _l("Set the price"),
    Action.RAISE_PRICE: _l("Raise prices by a percentage"),
    Action.LOWER_PRICE: _l("Lower prices by a percentage"),
    Action.SET_STOCK: _l("Set the stock"),
    Action.ADD_STOCK: _l("Add to the stock"),
    Action.CATEGORY: _l("Move to a category"),
    Action.LISTING: _l("Set the status"),
}
blueprint.add_app_template_global(lambda: ACTIONS, "bulk_actions")


@blueprint.post("")
@requires(Permission.MANAGE_CATALOGUE)
def change() -> ResponseReturnValue:
    action, ids = chosen(Action, request.form.get("action")), _chosen_products()
    if action is None or not ids:
        raise Refusal(_("Tick some products, and choose what to change."))
    form = type("ChangeForm", (Form,), {"value": _field(action)})
    is_typed = "value" in request.form
    form = form() if is_typed else form(formdata=None)
    back = url_for("admin.products.index") + f"?{request.query_string.decode()}".rstrip("?")
    edits, warned = None, request.form.get("warned", "")
    if is_typed and form.accepted():
        value = form.value.data
        if agreed := request.form.get("agreed"):
            try:
                with minding_subscribers(warned):
                    count = edit_in_bulk(ids, action, value, agreed=agreed, by=signed_in_user())
            except Refusal as refusal:
                warned = refusal.key if isinstance(refusal, TouchesSubscribers) else ""
                form.refuse(refusal)
            else:
                flash(_("Changed: %(count)d.", count=count))
                return go_to(back)
        edits = planned_edits(ids, action, value)
    page = render_template(
        "backoffice/products/changes.html",
        form=form,
        action=action,
        ids=ids,
        edits=edits,
        agreed=edits and fingerprint(edits),
        categories=dict(options.named(Category)()),
        warned=warned,
        back=back,
        reaches=about_products(ids),
    )
    return page, form.http_status


def _chosen_products() -> list[int]:
    if "all" in request.form:
        screens = Products()
        query = narrowed(screens.query(), screens.search, screens.filters())
        ids = list(db.session.scalars(query.with_only_columns(Product.id).limit(MOST_PRODUCTS + 1)))
    else:
        typed = " ".join(request.form.getlist("product")).split()
        ids = sorted({number for each in typed if (number := whole_number(each))})
    if len(ids) > MOST_PRODUCTS:
        message = _("Up to %(most)d products change at once. Narrow the list, or import a file.")
        raise Refusal(message % {"most": MOST_PRODUCTS})
    return ids


def _field(action: Action) -> Any:
    percentage = PercentField(_("Percentage"), required=True)
    return {
        Action.SET_PRICE: MoneyField(_("Price of each variant"), required=True),
        Action.RAISE_PRICE: percentage,
        Action.LOWER_PRICE: percentage,
        Action.SET_STOCK: CountField(
            _("Stock of each variant"), hint=_("Leave empty to sell without counting.")
        ),
        Action.ADD_STOCK: CountField(
            _("Units to add to each variant"),
            1,
            required=True,
            hint=_("Variants whose stock is not counted stay that way."),
        ),
        Action.CATEGORY: PickField(_("Category"), options.named(Category), blank=_("None")),
        Action.LISTING: PickField(_("Status"), Listing),
    }[action]
