from flask import Blueprint

from shop.web.backoffice import (
    audit,
    dashboard,
    exports,
    kitchen_lists,
    mailbox,
    orders,
    product_import,
    review,
)
from shop.web.backoffice.navigation import office_state, sections

blueprint = Blueprint("admin", __name__, url_prefix="/admin")
blueprint.add_app_template_global(office_state)
blueprint.add_app_template_global(sections)

for part in (review, orders, kitchen_lists, mailbox, audit, dashboard, exports, product_import):
    blueprint.register_blueprint(part.blueprint)
