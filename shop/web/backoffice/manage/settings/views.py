"""The address of each topic."""

from flask import Blueprint, abort
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.accounts.roles import Permission
from shop.catalog.models import Pack, Variant
from shop.core.db import db
from shop.core.scope import first
from shop.shops.current import current_shop
from shop.shops.models import Shop
from shop.web.access import requires
from shop.web.backoffice.manage.settings.general import General
from shop.web.backoffice.manage.settings.invoices import Invoices
from shop.web.backoffice.manage.settings.ordering import Checkout, Rules
from shop.web.backoffice.manage.settings.shipping import Shipping
from shop.web.backoffice.manage.settings.tax import Tax
from shop.web.backoffice.manage.settings.terms import Terms
from shop.web.backoffice.manage.settings.topic import Topic

blueprint = Blueprint("settings", __name__, url_prefix="/settings")

TOPICS = {
    "shop": General(),
    "tax": Tax(),
    "invoices": Invoices(),
    "shipping": Shipping(),
    "checkout": Checkout(),
    "terms": Terms(),
    "rules": Rules(),
}


@blueprint.route("", methods=["GET", "POST"], defaults={"topic": "shop"})
@blueprint.route("/<topic>", methods=["GET", "POST"])
@requires(Permission.MANAGE_SHOP)
def edit(topic: str) -> ResponseReturnValue:
    editor = TOPICS.get(topic) or abort(404)
    return editor.handle(db.session.get_one(Shop, current_shop().id), _("Settings"))


@blueprint.app_template_global()
def settings_topics(current: str) -> dict[str, Topic]:
    has_terms = current == "terms" or first(Variant, Variant.pack == Pack.SACHETS)
    return {key: topic for key, topic in TOPICS.items() if key != "terms" or has_terms}
