"""Messages that an app on the merchant's phone posts to the shop."""

from dataclasses import replace

from flask_babel import gettext as _

from shop.audit import log as audit
from shop.core import clock
from shop.core.db import db
from shop.core.ids import new_token, secret_digest
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.imports.payments.messages import Unclear, read_message
from shop.payments.transaction_ids import providers_beside
from shop.reconciliation.intake import Result, take_in
from shop.reconciliation.models import Forwarder
from shop.reconciliation.quiet_phones import stop_worrying_about
from shop.reconciliation.unclear_messages import keep_unclear, with_provider
from shop.reconciliation.untrusted import as_untrusted, shown_sender
from shop.shops.current import current_shop
from shop.transfers.arrivals import Line, Source
from shop.transfers.matching_settings import providers_sending_as, speaks_for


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
    stop_worrying_about(forwarder)
    db.session.delete(forwarder)


def forwarder_with(secret: str) -> Forwarder | None:
    return first(Forwarder, Forwarder.secret_hash == secret_digest(secret))


def receive(forwarder: Forwarder, sender: str, text: str) -> Result:
    """Only what a message says of a payment is kept, and nothing of any other."""
    line = read_message(text, Source.FORWARDED)
    with transaction():
        if arrival := line.credit:
            if not _is_taken(arrival.provider):
                line = Line(line.row, ignored=_("The shop does not take payments this way."))
            elif not speaks_for(sender, arrival.provider):
                line = replace(line, arrival=as_untrusted(arrival, sender))
        elif isinstance(line, Unclear) and (
            genuine := set(filter(_is_taken, providers_sending_as(sender)))
        ):
            keep_unclear([with_provider(line, genuine)], Source.FORWARDED, shown_sender(sender))
            forwarder.unreadable_at = clock.now()
        (result,) = take_in([line])
        forwarder.heard_at = clock.now()
        stop_worrying_about(forwarder)
    return result


def _is_taken(provider: str) -> bool:
    return any(map(current_shop().payment_method, providers_beside(provider)))
