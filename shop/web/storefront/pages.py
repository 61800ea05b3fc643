from flask import Blueprint

from shop.web.storefront import (
    account,
    cart,
    catalogue,
    checkout,
    codes,
    discovery,
    documents,
    finding_orders,
    meals,
    membership,
    orders,
    paying,
    plans,
    schedule,
    sign_in,
    supplies,
    wallet,
    withdrawing,
)
from shop.web.storefront.navigation import navigation

blueprint = Blueprint("store", __name__)
blueprint.add_app_template_global(navigation)

for part in (
    catalogue,
    cart,
    checkout,
    orders,
    finding_orders,
    paying,
    sign_in,
    codes,
    account,
    plans,
    membership,
    meals,
    wallet,
    schedule,
    supplies,
    documents,
    withdrawing,
    discovery,
):
    blueprint.register_blueprint(part.blueprint)
