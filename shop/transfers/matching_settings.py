"""What the owner has chosen about matching."""

import re
from collections.abc import Iterable

from flask_babel import gettext as _

from shop.audit import log as audit
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.transfers.arrivals import Source
from shop.transfers.models import MatchingRules

_OWN_SENDERS = {
    "bkash": ("BKASH", "16247"),
    "nagad": ("NAGAD", "16167"),
    "rocket": ("16216",),
    "upi": ("HDFCBK", "ICICIB", "ICICIT", "AXISBK", "SBIUPI", "SBIINB", "KOTAKB"),
}
# Indian networks wrap a bank's id in a route and a category: VM-HDFCBK-S.
_ROUTED = re.compile(r"(?:[A-Z]{2}-)?([A-Z][A-Z0-9]{2,10})(?:-[STG])?|[A-Z]{2}-([0-9]{6})")


def matching_rules() -> MatchingRules:
    return first(MatchingRules) or MatchingRules(switched_off=(), bank_senders=())


@transaction()
def change_rules(automatic: Iterable[Source], bank_senders: str, *, by: audit.Actor) -> None:
    rules, kept_on = matching_rules(), set(automatic)
    typed = bank_senders.upper().replace(",", " ").split()
    for each in typed:
        if not _bank_id(each):
            message = _("%(text)s is not a sender id like HDFCBK.", text=each)
            raise Refusal(message, field="bank_senders")
    rules.switched_off = tuple(source for source in Source if source not in kept_on)
    rules.bank_senders = tuple(dict.fromkeys(map(_bank_id, typed)))
    db.session.add(rules)
    audit.record(
        "matching.changed",
        _("Matching"),
        by=by,
        switched_off=", ".join(rules.switched_off),
        bank_senders=", ".join(rules.bank_senders),
    )


def providers_sending_as(sender: str) -> set[str]:
    sender = sender.strip().upper() if sender.isascii() else ""
    found = {key for key, own in _OWN_SENDERS.items() if sender in own}
    if _bank_id(sender) in (*_OWN_SENDERS["upi"], *matching_rules().bank_senders):
        found.add("upi")
    return found


def _bank_id(sender: str) -> str:
    routed = _ROUTED.fullmatch(sender)
    return (routed[1] or routed[2]) if routed else ""
