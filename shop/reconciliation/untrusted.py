"""Payment messages from a sender that the shop does not know, and trusting that sender.

Such a message is a credit that cannot be booked. The first line of its note names the sender, and
the rest is the payer's own note.
"""

from dataclasses import replace

from flask_babel import gettext as _

from shop.audit import log as audit
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every, first
from shop.core.text import one_line
from shop.core.turns import turn
from shop.payments.transaction_ids import transaction_key
from shop.reconciliation.intake import Result, take_in
from shop.shops.current import current_shop
from shop.transfers.arrivals import UNTRUSTED_MARK, Arrival, Line, Reason
from shop.transfers.lookup import known_credits
from shop.transfers.matching_settings import add_sender, may_speak_for, sender_id, speaks_for
from shop.transfers.models import Credit, CreditStatus

# Stored data, and so never translated.
_SENT_BY = "Sent by "
_WAITS = (Credit.held == Reason.UNTRUSTED) & (Credit.status == CreditStatus.WAITING)


def shown_sender(sender: str) -> str:
    return "".join(filter(str.isprintable, one_line(sender)))[:40]


def as_untrusted(arrival: Arrival, sender: str) -> Arrival:
    sender = shown_sender(sender)
    marked = replace(
        arrival,
        keys=tuple(UNTRUSTED_MARK + key for key in arrival.keys),
        note=f"{_SENT_BY}{sender}\n{arrival.note}".strip(),
        held=Reason.UNTRUSTED,
    )
    # Two senders never share a credit, or trusting one would trust what the other wrote.
    earlier, who = known_credits([marked]).get(marked.identities[0]), sender_id(sender) or sender
    if earlier and who != (sender_id(_sent_by(earlier)) or _sent_by(earlier)):
        return replace(marked, keys=tuple(f"{key}/{who}" for key in marked.keys))
    # A repeat adds nothing to the note, whose first line must stay first.
    return replace(marked, note=earlier.note) if earlier else marked


def sender_to_trust(credit: Credit) -> str:
    """Empty unless the credit waits, from a sender id that the owner may trust."""
    if credit.is_trusted or not credit.is_waiting:
        return ""
    sender = _sent_by(credit)
    return sender_id(sender) if may_speak_for(sender, credit.provider) else ""


def trust_sender(credit: Credit, *, by: audit.Actor) -> list[Result]:
    if not (sender := sender_to_trust(credit)):
        raise Refusal(_("The sender of this message cannot be trusted from here."))
    add_sender(sender, by=by)
    return take_in_waiting_from(sender)


def take_in_waiting_from(sender: str) -> list[Result]:
    """Each in a transaction of its own, so that sales go on."""
    waiting = [each.id for each in every(Credit, _WAITS) if sender_to_trust(each) == sender]
    results = []
    for credit_id in waiting:
        with turn():
            credit = first(Credit, Credit.id == credit_id, _WAITS)
            if credit and speaks_for(_sent_by(credit), credit.provider):
                arrival = _as_trusted(credit)
                db.session.delete(credit)
                db.session.flush()
                results += take_in([Line(1, arrival)])
    return results


def _as_trusted(credit: Credit) -> Arrival:
    return replace(
        credit.arrival,
        keys=(transaction_key(credit.transaction_id),),
        day=credit.day or current_shop().day_of(credit.created_at),
        note=credit.note.partition("\n")[2],
        held=None,
    )


def _sent_by(credit: Credit) -> str:
    return credit.note.partition("\n")[0].removeprefix(_SENT_BY)
