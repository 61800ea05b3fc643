"""Money that has come in, and what staff do with the part that did not match itself."""

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import joinedload

from shop.accounts.roles import Permission
from shop.core.errors import Refusal
from shop.core.scope import first, one
from shop.orders.models import Order
from shop.payments.transaction_ids import transaction_key
from shop.reconciliation import staff_actions
from shop.reconciliation.candidates import candidates_for, unclaimed_like
from shop.transfers.arrivals import Reason
from shop.transfers.lookup import payments_of
from shop.transfers.models import Credit, CreditKey, CreditStatus
from shop.transfers.wording import REASONS, STATES, witnesses_of
from shop.web.access import requires
from shop.web.backoffice.listing import Filter, contains, list_page
from shop.web.backoffice.small_forms import reason_for_customer
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user

blueprint = Blueprint("money_in", __name__, url_prefix="/money")
blueprint.add_app_template_global(lambda reason: REASONS[reason], "reason_text")
blueprint.add_app_template_global(witnesses_of)
blueprint.add_app_template_global(lambda state: STATES[state], "state_text")


@blueprint.get("")
@requires(Permission.REVIEW_PAYMENTS)
def index() -> ResponseReturnValue:
    waiting = Credit.status == CreditStatus.WAITING
    shown = {
        "decide": (_("Needs a decision"), waiting & (Credit.reason != Reason.NO_CLAIM)),
        "unclaimed": (_("Unclaimed"), waiting & (Credit.reason == Reason.NO_CLAIM)),
        "matched": (_("Matched"), Credit.status == CreditStatus.MATCHED),
        "set_aside": (_("Set aside"), Credit.status == CreditStatus.SET_ASIDE),
    }
    return list_page(
        "backoffice/payments/credits.html",
        select(Credit).options(joinedload(Credit.order)).order_by(Credit.id.desc()),
        search=_matches,
        filters=[Filter("show", _("All money in"), shown)],
    )


@blueprint.get("/<uid>")
@requires(Permission.REVIEW_PAYMENTS)
def show(uid: str) -> ResponseReturnValue:
    credit, wanted, refusal = _credit(uid), request.args.get("order", "")[:100], None
    try:
        asked_for = staff_actions.order_called(wanted) if wanted.strip() else None
    except Refusal as refused:
        asked_for, refusal = None, refused
    return render_template(
        "backoffice/payments/credit.html",
        credit=credit,
        candidates=candidates_for(credit, asked_for),
        payments=payments_of([credit]).get(credit, []),
        may_prove_it=unclaimed_like(credit),
        refusal=refusal,
    )


@blueprint.post("/<uid>/match")
@requires(Permission.REVIEW_PAYMENTS)
def match(uid: str) -> ResponseReturnValue:
    credit = _credit(uid)
    if (order := first(Order, Order.uid == request.form.get("order", ""))) is None:
        raise Refusal(_("Choose an order."))
    is_repeat = request.form.get("repeat")
    confirm = staff_actions.confirm_repeat if is_repeat else staff_actions.confirm_match
    confirm(credit, order, by=signed_in_user())
    flash(_("Booked against order %(number)s.", number=order.label))
    if order.attention:
        flash(order.attention, "warning")
    # The page of the other record of this transfer is gone.
    return go_to(url_for(".show", uid=uid)) if is_repeat and _came_from_money() else _back(uid)


@blueprint.post("/<uid>/undoing")
@requires(Permission.MANAGE_ORDERS)
def undo(uid: str) -> ResponseReturnValue:
    staff_actions.undo_match(_credit(uid), reason_for_customer(), by=signed_in_user())
    flash(_("The match is undone."))
    return _back(uid)


@blueprint.post("/<uid>/aside")
@requires(Permission.REVIEW_PAYMENTS)
def set_aside(uid: str) -> ResponseReturnValue:
    staff_actions.set_aside(_credit(uid), by=signed_in_user())
    return _back(uid)


@blueprint.post("/<uid>/return")
@requires(Permission.REVIEW_PAYMENTS)
def bring_back(uid: str) -> ResponseReturnValue:
    staff_actions.bring_back(_credit(uid), by=signed_in_user())
    return _back(uid)


def _credit(uid: str) -> Credit:
    return one(Credit, Credit.uid == uid)


def _back(uid: str) -> ResponseReturnValue:
    return go_to(referring_page(url_for(".show", uid=uid)))


def _came_from_money() -> bool:
    return referring_page().startswith(url_for(".index"))


def _matches(text: str) -> ColumnElement[bool]:
    return (
        contains(text, Credit.transaction_id, Credit.sender, Credit.note)
        | Credit.id.in_(select(CreditKey.credit_id).where(CreditKey.key == transaction_key(text)))
        | Credit.order_id.in_(select(Order.id).where(Order.number == text.removeprefix("#")))
    )
