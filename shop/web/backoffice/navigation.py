"""The back office's menu: what this shop uses, and this member of staff may open."""

from dataclasses import dataclass

from flask import request

from shop.shops.features import Feature
from shop.web.access import PageRule, rule_of
from shop.web.backoffice.office_state import office_state
from shop.web.drawn_once import url_for
from shop.web.sessions import signed_in_user

_MENU = {
    "Sales": {
        "admin.today.show": "Today",
        "admin.review.queue": "Payments to review",
        "admin.money_in.index": "Money in",
        "admin.orders.index": "Orders",
        "admin.refunds.index": "Refunds",
        "admin.kitchen_lists.show": "Kitchen lists",
        "admin.standing_orders.index": "Standing orders",
        "admin.supplies.index": "Supplies",
        "admin.customers.index": "Customers",
    },
    "Catalogue": {
        "admin.products.index": "Products",
        "admin.product_import.index": "Import products",
        "admin.categories.index": "Categories",
        "admin.plans.index": "Plans",
        "admin.tiers.index": "Member tiers",
        "admin.kitchens.index": "Kitchens",
        "admin.zones.index": "Delivery zones",
        "admin.coupons.index": "Coupons",
    },
    "Records": {
        "admin.dashboard.index": "Dashboard",
        "admin.exports.index": "Export",
        "admin.books.show": "Book check",
        "admin.mailbox.index": "Mail",
        "admin.audit.index": "Audit log",
    },
    "Shop": {
        "admin.settings.edit": "Settings",
        "admin.payment_methods.index": "Payment methods",
        "admin.matching.settings": "Matching",
        "admin.sending.show": "Email and texts",
        "admin.pages.index": "Policy pages",
        "admin.languages.translate": "Languages",
        "admin.staff.index": "Staff",
        "admin.api_access.show": "API access",
        "admin.webhook_endpoints.index": "Webhooks",
        "admin.backups.index": "Backups",
        "admin.checklist.show": "Getting started",
        "admin.features.choose": "More features",
    },
}
# Their pages work either way. Only the menu waits until the shop uses them.
_PART_OF = {
    "admin.review.queue": Feature.TRANSFERS,
    "admin.money_in.index": Feature.TRANSFERS,
    "admin.matching.settings": Feature.TRANSFERS,
    "admin.coupons.index": Feature.COUPONS,
    "admin.plans.index": Feature.PLANS,
    "admin.tiers.index": Feature.TIERS,
    "admin.kitchen_lists.show": Feature.MEALS,
    "admin.standing_orders.index": Feature.MEALS,
    "admin.supplies.index": Feature.SUPPLIES,
    "admin.kitchens.index": Feature.MEALS,
    "admin.zones.index": Feature.MEALS,
    "admin.api_access.show": Feature.APPS,
    "admin.webhook_endpoints.index": Feature.WEBHOOKS,
}


@dataclass(frozen=True)
class Link:
    title: str
    url: str
    current: bool
    endpoint: str


def sections() -> list[tuple[str, list[Link]]]:
    state, here = office_state(), request.blueprint
    counts = state.menu_counts

    def is_here(endpoint: str) -> bool:
        return here == endpoint.rpartition(".")[0]

    def is_shown(endpoint: str) -> bool:
        feature = _PART_OF.get(endpoint)
        used = feature is None or state.shows(feature) or counts.get(endpoint) or is_here(endpoint)
        return bool(used) and may_open(endpoint)

    groups = {
        heading: [Link(links[e], url_for(e), is_here(e), e) for e in links if is_shown(e)]
        for heading, links in _MENU.items()
    }
    return [(heading, links) for heading, links in groups.items() if links]


def may_open(endpoint: str) -> bool:
    rule = rule_of(endpoint)
    return isinstance(rule, PageRule) and (
        not rule.permission or signed_in_user().can(rule.permission)
    )
