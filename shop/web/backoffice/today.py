"""Where staff land: all that waits for them, each item leading to its action."""

import json
from collections.abc import Callable
from dataclasses import dataclass

from babel.dates import format_timedelta
from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from shop.accounts.roles import Permission
from shop.attention.problems import OF_AN_ORDER, Problem, at_work, dismiss_problem
from shop.catalog.models import variant_label
from shop.core import clock
from shop.core.scope import first
from shop.reports.work import Item, first_items
from shop.sales.renewing.merchant_edits.effects import counted
from shop.shops.formats import format_money
from shop.transfers.arrivals import Reason
from shop.transfers.wording import REASONS
from shop.web.access import requires
from shop.web.backoffice.office_state import office_state
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("today", __name__, url_prefix="/today")

for_all_staff = requires(Permission.REVIEW_PAYMENTS)


@dataclass(frozen=True, slots=True)
class Row:
    title: str
    note: str
    figure: str
    # From the shop's root.
    path: str
    # The uid of a problem that can be dismissed.
    dismissal: str = ""


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    # Where the whole list is, and what its link says.
    path: str
    action: str
    row: Callable[[Item], Row]


def _order(item: Item) -> Row:
    claim = f"#claim-{item.link}" if item.link else ""
    title = f"#{item.title} {item.detail}"
    return Row(title, _age(item), _money(item), f"/admin/orders/{item.uid}{claim}")


def _problem(item: Item) -> Row:
    dismissal = "" if item.detail.startswith(OF_AN_ORDER) else item.uid
    return Row(item.title, _age(item), "", item.link, dismissal)


def _credit(item: Item) -> Row:
    why = str(REASONS[Reason(item.detail)])
    return Row(item.title or "No transaction id", why, _money(item), f"/admin/money/{item.uid}")


def _meal(item: Item) -> Row:
    path = f"/admin/kitchen-lists?kitchen={item.uid}&window={item.detail}"
    return Row(item.detail.title(), item.title, counted(item.amount, "order"), path)


def _variant(item: Item) -> Row:
    left = f"{item.amount} left" if item.amount else "Sold out"
    label = variant_label(json.loads(item.detail))
    return Row(item.title, label, left, f"/admin/variants/{item.uid}")


def _money(item: Item) -> str:
    return format_money(item.amount, item.currency)


def _age(item: Item) -> str:
    age = clock.now() - item.since
    if age.total_seconds() < 60:
        return "Just now"
    return f"{format_timedelta(age, threshold=1, locale='en')} ago"


_SECTIONS = {
    "problems": Section("Needs your attention", "", "", _problem),
    "claims": Section("Payments to review", "/admin/payments", "Review", _order),
    "money": Section("Money to decide on", "/admin/money?show=decide", "Decide", _credit),
    "confirm": Section("Orders to confirm", "/admin/orders?todo=confirm", "Confirm", _order),
    "meals": Section("Meals to send out", "/admin/kitchen-lists", "Kitchen list", _meal),
    "ship": Section("Orders to send", "/admin/orders?todo=ship", "Send", _order),
    "collect": Section("Cash to collect", "/admin/orders?todo=collect", "Collect", _order),
    "refunds": Section("Refunds owed", "/admin/refunds?todo=send", "Refund", _order),
    "stock": Section("Low stock", "/admin/products?stock=low", "Restock", _variant),
}


@blueprint.get("")
@for_all_staff
def show() -> ResponseReturnValue:
    return render_template("backoffice/today/index.html", work=_work())


@blueprint.get("/changes")
@for_all_staff
def changes() -> ResponseReturnValue:
    """What an open page asks for now and then. It never renews the session's cookie."""
    parts = {"warnings": render_template("backoffice/_warnings.html")}
    if "work" in request.args:
        parts["work"] = render_template("backoffice/today/_work.html", work=_work())
    return {"counts": office_state().menu_counts, "parts": parts}


@blueprint.post("/problems/<uid>/removal")
@for_all_staff
def dismiss(uid: str) -> ResponseReturnValue:
    problem = first(Problem, Problem.uid == uid) or abort(404)
    if not signed_in_user().can(problem.needs):
        abort(403)
    dismiss_problem(problem, by=signed_in_user())
    return go_to(url_for(".show"))


def note_who_is_at_work() -> None:
    """Runs before every back-office page."""
    at_work(signed_in_user())


def _work() -> list[tuple[str, Section, list[Row]]]:
    return [
        (key, _SECTIONS[key], [_SECTIONS[key].row(item) for item in items])
        for key, items in first_items(signed_in_user().role).items()
        if items
    ]
