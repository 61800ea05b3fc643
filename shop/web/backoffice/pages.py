from flask import Blueprint

from shop.web.backoffice import (
    alerts,
    api_access,
    audit,
    books,
    bulk_orders,
    checklist,
    customers,
    dashboard,
    exports,
    features,
    kitchen_days,
    kitchen_lists,
    mailbox,
    matching,
    messages,  # noqa: F401 - adds its pages to the blueprint of statements
    money_in,
    new_order,
    order_edits,
    order_payments,
    orders,
    parcels,
    payment_methods,
    product_import,
    refunds,
    review,
    schedules,
    security,
    sending,
    staff,
    statements,
    supplies,
    today,
    unclear_messages,
    undoing,
    webhook_endpoints,
)
from shop.web.backoffice.languages import views as languages
from shop.web.backoffice.manage import (
    areas,
    bulk_products,
    coupons,
    groups,
    kitchens,
    plans,
    products,
    settings,
    variants,
)
from shop.web.backoffice.navigation import may_open, sections
from shop.web.backoffice.office_state import office_state

blueprint = Blueprint("admin", __name__, url_prefix="/admin")
blueprint.add_app_template_global(office_state)
blueprint.add_app_template_global(sections)
blueprint.add_app_template_global(may_open)
blueprint.before_request(security.demand_enrolment)
blueprint.before_request(today.note_who_is_at_work)

for part in (
    checklist.blueprint,
    sending.blueprint,
    areas.blueprint,
    new_order.blueprint,
    order_edits.blueprint,
    bulk_orders.blueprint,
    today.blueprint,
    alerts.blueprint,
    features.blueprint,
    review.blueprint,
    money_in.blueprint,
    statements.blueprint,
    unclear_messages.blueprint,
    matching.blueprint,
    orders.blueprint,
    order_payments.blueprint,
    parcels.blueprint,
    undoing.blueprint,
    payment_methods.blueprint,
    refunds.blueprint,
    kitchen_lists.blueprint,
    kitchen_days.blueprint,
    supplies.blueprint,
    schedules.blueprint,
    schedules.for_a_customer,
    customers.blueprint,
    products.blueprint,
    bulk_products.blueprint,
    *variants.blueprints,
    *groups.blueprints,
    *plans.blueprints,
    kitchens.blueprint,
    coupons.blueprint,
    settings.blueprint,
    languages.blueprint,
    staff.blueprint,
    security.blueprint,
    api_access.blueprint,
    webhook_endpoints.blueprint,
    dashboard.blueprint,
    exports.blueprint,
    product_import.blueprint,
    mailbox.blueprint,
    audit.blueprint,
    books.blueprint,
):
    blueprint.register_blueprint(part)
