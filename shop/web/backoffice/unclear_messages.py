"""Messages that may be payments: staff confirm or correct them, or dismiss them."""

from flask import Blueprint, flash, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from sqlalchemy import select
from wtforms import SelectField

from shop.accounts.roles import Permission
from shop.core.scope import one
from shop.payments.providers import PROVIDERS
from shop.payments.transaction_ids import LONGEST, rail_of
from shop.reconciliation.intake import Outcome, Result
from shop.reconciliation.unclear_messages import (
    WAITING,
    accounts,
    confirm_message,
    credit_like,
    dismiss_message,
)
from shop.reconciliation.unclear_models import UnclearMessage
from shop.shops.current import current_shop
from shop.transfers.wording import REASONS
from shop.web.access import requires
from shop.web.backoffice.editing.fields import MoneyField
from shop.web.backoffice.listing import list_page
from shop.web.forms import Form, line_field
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("unclear_messages", __name__, url_prefix="/money/messages/unclear")


class AmountOnAccount(MoneyField):
    @property
    def currency(self) -> str:
        account = PROVIDERS.get(self._form.provider.data) if self._form else None
        return (account and account.currency) or current_shop().currency


class PaymentForm(Form):
    provider = SelectField(_l("Account"))
    amount = AmountOnAccount(_l("Amount"), required=True)
    transaction_id = line_field(
        _l("Transaction id"),
        most=LONGEST,
        hint=_l("If the message has none, look in your bank's or wallet's app."),
        autocomplete="off",
    )


@blueprint.get("")
@requires(Permission.REVIEW_PAYMENTS)
def index() -> ResponseReturnValue:
    waiting = select(UnclearMessage).where(WAITING).order_by(UnclearMessage.id)
    return list_page("backoffice/payments/unclear_messages.html", waiting)


@blueprint.route("/<uid>", methods=["GET", "POST"])
@requires(Permission.REVIEW_PAYMENTS)
def check(uid: str) -> ResponseReturnValue:
    message = _message(uid)
    if message.closed_at:
        flash(_("This message has already been dealt with."), "warning")
        return go_to(url_for(".index"))
    form = _form_for(message)
    if form.accepted():
        with form.showing_refusals():
            said = (form.provider.data, form.amount.data, form.transaction_id.data or "")
            flash(_told(confirm_message(message, *said, by=signed_in_user())))
            return go_to(url_for(".index"))
    return form.page(
        "backoffice/payments/unclear_message.html", message=message, known=credit_like(message)
    )


@blueprint.post("/<uid>/dismissal")
@requires(Permission.REVIEW_PAYMENTS)
def dismiss(uid: str) -> ResponseReturnValue:
    dismiss_message(_message(uid), by=signed_in_user())
    flash(_("The message is dismissed."))
    return go_to(url_for(".index"))


def _message(uid: str) -> UnclearMessage:
    return one(UnclearMessage, UnclearMessage.uid == uid)


def _form_for(message: UnclearMessage) -> PaymentForm:
    choices = [(each.key, str(each.label)) for each in accounts()]
    keys = [key for key, _label in choices]
    on_rail = (key for key in keys if rail_of(key) == rail_of(message.provider))
    suggested = message.provider if message.provider in keys else next(on_rail, "")
    form = PaymentForm(
        provider=suggested, amount=message.amount, transaction_id=message.transaction_id
    )
    form.provider.choices = choices if suggested or len(keys) == 1 else [("", "—"), *choices]
    return form


def _told(result: Result) -> str:
    if result.outcome is Outcome.MATCHED:
        return _("It pays order #%(number)s.", number=result.order_number)
    if result.reason:
        return _("It is now under Money in. %(why)s", why=REASONS[result.reason])
    return _("The shop had this payment already, so nothing was added.")
