from flask import Blueprint

from shop.web.backoffice import (
    audit,
    kitchen_lists,
    mailbox,
    matching,
    money_in,
    orders,
    review,
    statements,
)
from shop.web.backoffice.navigation import office_state, sections

blueprint = Blueprint("admin", __name__, url_prefix="/admin")
blueprint.add_app_template_global(office_state)
blueprint.add_app_template_global(sections)

for part in (review, money_in, statements, matching, orders, kitchen_lists, mailbox, audit):
    blueprint.register_blueprint(part.blueprint)
