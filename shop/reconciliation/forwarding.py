"""Messages that an app on the merchant's phone posts to the shop."""

from dataclasses import replace

from flask_babel import gettext as _

from shop.audit import log as audit
from shop.core import clock
from shop.core.db import db
from shop.core.ids import new_token, secret_digest
from shop.core.scope import first
from shop.core.text import one_line
from shop.core.transactions import transaction
from shop.imports.payments.messages import read_message
from shop.payments.transaction_ids import providers_beside
from shop.reconciliation.intake import Outcome, Result, take_in
from shop.reconciliation.models import Forwarder
from shop.shops.current import current_shop
from shop.transfers.arrivals import UNTRUSTED_MARK, Arrival, Line, Reason, Source
from shop.transfers.matching_settings import providers_sending_as


@transaction()
def add_forwarder(name: str, *, by: audit.Actor) -> str:
    """Gives its secret, which is not kept."""
    secret = new_token()
    db.session.add(Forwarder(name=name, secret_hash=secret_digest(secret)))
    audit.record("forwarder.added", name, by=by)
    return secret


@transaction()
def revoke_forwarder(forwarder: Forwarder, *, by: audit.Actor) -> None:
    audit.record("forwarder.revoked", forwarder.name, by=by)
    db.session.delete(forwarder)


def forwarder_with(secret: str) -> Forwarder | None:
    return first(Forwarder, Forwarder.secret_hash == secret_digest(secret))


def receive(forwarder: Forwarder, sender: str, text: str) -> Result:
    """Only what a payment message says of the payment is kept, and nothing of any other."""
    line, genuine = read_message(text, Source.FORWARDED), providers_sending_as(sender)
    if arrival := line.credit:
        if not any(map(current_shop().payment_method, providers_beside(arrival.provider))):
            line = Line(line.row, ignored=_("The shop does not take payments this way."))
        elif arrival.provider not in genuine:
            line = replace(line, arrival=_untrusted(arrival, sender))
    with transaction():
        (result,) = take_in([line])
        forwarder.heard_at = clock.now()
        if genuine and result.outcome is Outcome.UNREADABLE:
            forwarder.unreadable_at = clock.now()
    return result


def _untrusted(arrival: Arrival, sender: str) -> Arrival:
    shown = "".join(filter(str.isprintable, one_line(sender)))[:40]
    return replace(
        arrival,
        keys=tuple(UNTRUSTED_MARK + key for key in arrival.keys),
        note=_("Sent by %(sender)s", sender=shown),
        held=Reason.UNTRUSTED,
    )
