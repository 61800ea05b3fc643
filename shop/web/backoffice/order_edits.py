"""Editing an order. Its live total is a rehearsal of the edit itself."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue

from shop.core.errors import Refusal
from shop.core.text import whole_number
from shop.core.transactions import rehearsal
from shop.orders.models import Order
from shop.orders.notices import would_hear
from shop.sales.editing.changes import Details, Edit, LineChange
from shop.sales.editing.edit import Outcome, can_edit, can_reprice, edit_order, version_of
from shop.sales.editing.lines import has_history
from shop.sales.fulfilling.sending import pays_at_the_door
from shop.sales.placing.cash_terms import takes_cash_there
from shop.sales.quoting.lines import load_lines
from shop.shops.delivery import Reach, reach_at
from shop.shops.formats import format_money
from shop.shops.places import Destination
from shop.web.backoffice.order_forms import (
    DetailsForm,
    found_variants,
    is_only_pricing,
    typed_lines,
    typed_price,
)
from shop.web.backoffice.orders import manages_orders, order_at
from shop.web.backoffice.small_forms import typed_quantity
from shop.web.responses import go_to, wants_fragment
from shop.web.sessions import signed_in_user

blueprint = Blueprint("order_edits", __name__, url_prefix="/orders/<uid>/edit")
blueprint.add_app_template_global(can_edit)


@dataclass(frozen=True)
class _Outlook:
    """What saving would lead to. Where it would be refused, the order as it stands."""

    summary: str
    total: int
    method: str
    delivery: int
    fee: int

    @classmethod
    def of(cls, order: Order, **result: Outcome | Refusal) -> "_Outlook":
        """Rendered at once, since a rehearsal leaves nothing behind."""
        summary = render_template(
            "backoffice/orders/edit/_summary.html",
            order=order,
            takes_no_cash=pays_at_the_door(order) and not takes_cash_there(order),
            **result,
        )
        line = order.shipping_line
        method, delivery = (line.title, line.subtotal) if line else ("", 0)
        return cls(summary, order.total, method, delivery, order.fee)


@blueprint.route("", methods=["GET", "POST"])
@manages_orders
def form(uid: str) -> ResponseReturnValue:
    order = order_at(uid)
    if not can_edit(order):
        flash("This order can no longer be edited.", "error")
        return go_to(url_for("admin.orders.show", uid=uid))
    stored = {name: getattr(order, name) or "" for name in ("name", "email", "phone", "note")}
    address = asdict(order.address) if order.address else {}
    details = DetailsForm(also_in=address.get("country", ""), data=address | stored)
    if not address:
        # The total waits for it.
        details["street"].render_kw |= {"data-choice": True}
    if wants_fragment():
        return render_template(
            "backoffice/orders/edit/_repriced.html", form=details, **_context(order, details)
        )
    if not is_only_pricing() and details.accepted():
        with details.showing_refusals():
            outcome = edit_order(
                order,
                _edit(order, details),
                by=signed_in_user(),
                version=request.form.get("version", ""),
                agreed=request.form.get("agreed", type=int),
            )
            flash(_summary(order, outcome))
            return go_to(url_for("admin.orders.show", uid=uid))
    version = request.form.get("version") or version_of(order)
    return details.page(
        "backoffice/orders/edit/page.html", version=version, **_context(order, details)
    )


def _edit(order: Order, form: DetailsForm) -> Edit:
    posted, added = request.form, typed_lines(order.currency)
    mistakes = added.mistakes
    lines = {
        line.id: LineChange(
            typed_quantity(f"send-{line.id}"),
            whole_number(posted.get(f"instead-{line.id}")),
            typed_price(f"line-price-{line.id}", order.currency, mistakes),
        )
        for line in order.goods
        if f"send-{line.id}" in posted
    }
    delivery, fee = (typed_price(name, order.currency, mistakes) for name in ("delivery", "fee"))
    for mistake in mistakes:
        raise mistake
    return Edit(
        _details(order, form),
        lines,
        added.choices,
        added.prices,
        posted.get("shipping"),
        delivery,
        fee,
    )


def _details(order: Order, form: DetailsForm) -> Details:
    """Mail to an account follows the account, so its address is not the order's to change."""
    email, phone = form.contact(order.phone)
    name, address = form["name"].data, form.address() if form["street"].data else None
    if address and (old := order.address):
        # A parcel for someone else keeps their name, and an untouched address its own spelling.
        address = replace(address, name=name if old.name == order.name else old.name)
        shown = DetailsForm(formdata=None, data=asdict(old)).address()
        with_district = replace(shown, region=Destination.of(old).region)
        address = old if address in (shown, with_district) else address
    return Details(
        name, order.email if order.customer_id else email, phone, address, form["note"].data
    )


def _context(order: Order, form: DetailsForm) -> dict[str, Any]:
    added, _withdrawn = load_lines(
        typed_lines(order.currency).choices, order.customer_id, order.country
    )
    outlook, reach = _outlook(order, form), reach_at(form.address())
    return {
        "outlook": outlook,
        "methods": reach.methods,
        "chosen": _chosen_method(outlook, reach),
        "order": order,
        "can_reprice": can_reprice(order),
        "would_hear": would_hear(order, "order_changed"),
        "has_history": has_history,
        "added": added,
        "found": found_variants(request.form, dishes=False, supplies=order.term_days is not None),
    }


def _outlook(order: Order, form: DetailsForm) -> _Outlook:
    if request.method == "GET":
        return _Outlook.of(order)
    try:
        with rehearsal():
            outcome = edit_order(order, _edit(order, form), by=signed_in_user())
            return _Outlook.of(order, outcome=outcome)
    except Refusal as refusal:
        return _Outlook.of(order, refusal=refusal)


def _chosen_method(outlook: _Outlook, reach: Reach) -> str:
    """A delivery stays a delivery while its address is half typed, in whichever area."""
    asked = request.form.get("shipping", "")[:200]
    method = reach.method(asked) if asked not in ("", outlook.method) else None
    return method.name if method else asked or outlook.method


def _summary(order: Order, outcome: Outcome) -> str:
    if not outcome.changed:
        return "Nothing was changed."
    if outcome.owed:
        return f"Saved. You owe them {format_money(outcome.owed, order.currency)}."
    if outcome.due and outcome.is_repriced:
        return f"Saved. They have {format_money(outcome.due, order.currency)} to pay."
    return "Saved."
