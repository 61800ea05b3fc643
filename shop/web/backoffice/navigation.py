"""The back office's menu, and the warnings above every page."""

from dataclasses import dataclass

from flask import request, url_for
from flask_babel import gettext as _
from sqlalchemy import func, select

from shop.core.db import db
from shop.core.settings import settings
from shop.outbox.health import LAST_SWEEP, is_stale
from shop.payments.models import Claim, ClaimStatus
from shop.web.access import PageRule, rule_of
from shop.web.sessions import signed_in_user


@dataclass(frozen=True)
class Link:
    title: str
    url: str
    current: bool
    endpoint: str


@dataclass(frozen=True)
class OfficeState:
    claims_waiting: int
    worker_is_stale: bool
    sends_mail: bool


def sections() -> list[tuple[str, list[Link]]]:
    """Only what this member of staff may open."""
    menu = {
        _("Sales"): {
            "admin.dashboard.index": _("Dashboard"),
            "admin.review.queue": _("Payments to review"),
            "admin.money_in.index": _("Money in"),
            "admin.orders.index": _("Orders"),
            "admin.refunds.index": _("Refunds"),
            "admin.kitchen_lists.show": _("Kitchen lists"),
            "admin.customers.index": _("Customers"),
            "admin.exports.index": _("Export"),
        },
        _("Catalogue"): {
            "admin.products.index": _("Products"),
            "admin.product_import.index": _("Import products"),
            "admin.categories.index": _("Categories"),
            "admin.plans.index": _("Plans"),
            "admin.tiers.index": _("Member tiers"),
            "admin.kitchens.index": _("Kitchens"),
            "admin.zones.index": _("Delivery zones"),
            "admin.coupons.index": _("Coupons"),
        },
        _("Shop"): {
            "admin.settings.edit": _("Settings"),
            "admin.payment_methods.index": _("Payment methods"),
            "admin.matching.settings": _("Matching"),
            "admin.pages.index": _("Policy pages"),
            "admin.staff.index": _("Staff"),
            "admin.checklist.show": _("Getting started"),
            "admin.mailbox.index": _("Mail"),
            "admin.api_access.show": _("API access"),
            "admin.webhook_endpoints.index": _("Webhooks"),
            "admin.audit.index": _("Audit log"),
        },
    }
    groups = [
        (
            heading,
            [_link(endpoint, title) for endpoint, title in links.items() if _may_open(endpoint)],
        )
        for heading, links in menu.items()
    ]
    return [(heading, links) for heading, links in groups if links]


def office_state() -> OfficeState:
    waiting = select(func.count(Claim.id)).where(Claim.status == ClaimStatus.SUBMITTED)
    count, swept_at = db.session.execute(waiting.add_columns(LAST_SWEEP.scalar_subquery())).one()
    return OfficeState(count, is_stale(swept_at), bool(settings().smtp_url))


def _may_open(endpoint: str) -> bool:
    rule = rule_of(endpoint)
    return isinstance(rule, PageRule) and (
        not rule.permission or signed_in_user().can(rule.permission)
    )


def _link(endpoint: str, title: str) -> Link:
    current = request.blueprint == endpoint.rpartition(".")[0]
    return Link(title, url_for(endpoint), current, endpoint)
