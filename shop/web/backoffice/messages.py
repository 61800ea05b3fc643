"""Payment messages that staff paste in."""

from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.accounts.roles import Permission
from shop.audit import log as audit
from shop.core.transactions import transaction
from shop.imports.payments.messages import read_messages
from shop.reconciliation.intake import Outcome, take_in, tally_of
from shop.reconciliation.unclear_messages import count_waiting, keep_unclear
from shop.transfers.arrivals import Source
from shop.web.access import requires
from shop.web.backoffice.statements import blueprint
from shop.web.forms import Form, text_field
from shop.web.sessions import signed_in_user


class PasteForm(Form):
    messages = text_field(
        _l("Payment messages"),
        most=40_000,
        optional=False,
        rows=10,
        hint=_l("Paste only messages from your own phone, never one that a customer sent you."),
    )


@blueprint.route("/messages", methods=["GET", "POST"])
@requires(Permission.REVIEW_PAYMENTS)
def paste() -> ResponseReturnValue:
    form = PasteForm()
    if not form.accepted():
        return form.page("backoffice/payments/paste.html", unclear=count_waiting())
    lines = read_messages(form.messages.data or "", Source.PASTED)
    results = take_in(lines)
    keep_unclear(lines, Source.PASTED)
    tally = tally_of(results)
    with transaction():
        audit.record(
            "messages.pasted", _("Payment messages"), by=signed_in_user(), order_id=None, **tally
        )
    if not tally[Outcome.UNREADABLE]:
        form = PasteForm(formdata=None)
    return form.page(
        "backoffice/payments/paste.html", results=results, tally=tally, unclear=count_waiting()
    )
