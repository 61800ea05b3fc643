from flask import Blueprint

from shop.web.backoffice import (
    api_access,
    audit,
    kitchen_lists,
    mailbox,
    orders,
    review,
    webhook_endpoints,
)
from shop.web.backoffice.navigation import office_state, sections

blueprint = Blueprint("admin", __name__, url_prefix="/admin")
blueprint.add_app_template_global(office_state)
blueprint.add_app_template_global(sections)

for part in (review, orders, kitchen_lists, mailbox, audit, api_access, webhook_endpoints):
    blueprint.register_blueprint(part.blueprint)
