"""The parts of the back office that a shop can add to its menu."""

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.accounts.roles import Permission
from shop.shops.features import Feature, ask_for
from shop.web.access import requires
from shop.web.responses import go_to

blueprint = Blueprint("features", __name__, url_prefix="/features")

_ABOUT = {
    Feature.TRANSFERS: (
        "Payments by wallet or bank",
        "Check what customers say they paid against your messages and statements.",
    ),
    Feature.COUPONS: ("Coupons", "Codes that take money off an order."),
    Feature.PLANS: ("Plans", "Memberships and packs of meals, sold by the month or year."),
    Feature.TIERS: ("Member prices", "Levels of membership, each with its own discount."),
    Feature.MEALS: ("Cooked meals", "Kitchens, their delivery zones and their daily lists."),
    Feature.SUPPLIES: ("Supplies", "The list of goods that customers get again every few months."),
    Feature.APPS: ("Your own app", "Keys and settings for an app that sells through this shop."),
    Feature.WEBHOOKS: ("Links to other systems", "Tell another system of each sale as it happens."),
}


@blueprint.route("", methods=["GET", "POST"])
@requires(Permission.MANAGE_SHOP)
def choose() -> ResponseReturnValue:
    if request.method == "POST":
        ask_for([feature for feature in Feature if feature in request.form.getlist("feature")])
        flash(_("The menu is up to date."))
        return go_to(url_for(".choose"))
    return render_template("backoffice/features.html", about=_ABOUT)
