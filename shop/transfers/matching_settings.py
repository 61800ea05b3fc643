"""What the owner has chosen about matching."""

import re
from collections.abc import Iterable

from flask_babel import gettext as _

from shop.audit import log as audit
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.payments.providers import PROVIDERS
from shop.payments.transaction_ids import rail_of
from shop.shops.current import current_shop
from shop.transfers.arrivals import Source
from shop.transfers.models import USUAL_CLAIMABLE_DAYS, MatchingRules

MOST_CLAIMABLE_DAYS = 365

_WALLETS = {"bkash": ("BKASH", "16247"), "nagad": ("NAGAD", "16167"), "rocket": ("16216",)}
_SENDERS_OF_BANKS = {
    "AU Small Finance Bank": "AUBANK",
    "Axis Bank": "AXISBK",
    "Bandhan Bank": "BDNSMS",
    "Bank of Baroda": "BOBSMS BOBTXN",
    "Bank of India": "BOIIND",
    "Bank of Maharashtra": "MAHABK",
    "Canara Bank": "CANBNK",
    "Central Bank of India": "CENTBK",
    "City Union Bank": "CUBLTD",
    "Federal Bank": "FEDBNK FEDSMS",
    "HDFC Bank": "HDFCBK",
    "ICICI Bank": "ICICIB ICICIT",
    "IDBI Bank": "IDBIBK",
    "IDFC FIRST Bank": "IDFCFB IDFCBK",
    "India Post Payments Bank": "IPBMSG",
    "Indian Bank": "INDBNK",
    "Indian Overseas Bank": "IOBCHN",
    "IndusInd Bank": "INDUSB",
    "Kerala Gramin Bank": "KGBANK",
    "Kotak Mahindra Bank": "KOTAKB KOTAKD",
    "Punjab National Bank": "PNBSMS",
    "South Indian Bank": "SIBSMS",
    "State Bank of India": "SBIUPI SBIINB SBIBNK SBIPSG CBSSBI",
    "UCO Bank": "UCOBNK",
    "Union Bank of India": "UNIONB",
    "Yes Bank": "YESBNK",
}
_BANKS = frozenset(" ".join(_SENDERS_OF_BANKS.values()).split())
SENDS_MESSAGES = (*_WALLETS, "upi")
# Indian networks wrap a bank's id in a route and a category: VM-HDFCBK-S.
_ROUTED = re.compile(r"(?:[A-Z]{2}-)?([A-Z][A-Z0-9]{2,10})(?:-[STG])?|[A-Z]{2}-([0-9]{6})")


def matching_rules() -> MatchingRules:
    return first(MatchingRules) or MatchingRules(
        switched_off=(), bank_senders=(), claimable_days=USUAL_CLAIMABLE_DAYS
    )


@transaction()
def change_rules(
    automatic: Iterable[Source],
    bank_senders: str,
    *,
    by: audit.Actor,
    claimable_days: int | None = None,
) -> None:
    rules, kept_on = matching_rules(), set(automatic)
    typed = bank_senders.upper().replace(",", " ").split()
    for each in typed:
        if not sender_id(each) and each not in rules.bank_senders:
            message = _("%(text)s is not a sender id like HDFCBK.", text=each)
            raise Refusal(message, field="bank_senders")
    if claimable_days is not None:
        if not 1 <= claimable_days <= MOST_CLAIMABLE_DAYS:
            message = _("Enter a whole number from %(a)d to %(b)d.", a=1, b=MOST_CLAIMABLE_DAYS)
            raise Refusal(message, field="claimable_days")
        rules.claimable_days = claimable_days
    rules.switched_off = tuple(source for source in Source if source not in kept_on)
    rules.bank_senders = tuple(dict.fromkeys(sender_id(each) or each for each in typed))
    db.session.add(rules)
    audit.record(
        "matching.changed",
        _("Matching"),
        by=by,
        switched_off=", ".join(rules.switched_off),
        bank_senders=", ".join(rules.bank_senders),
        claimable_days=rules.claimable_days,
    )


@transaction()
def add_sender(sender: str, *, by: audit.Actor) -> None:
    rules = matching_rules()
    if sender not in (*rules.bank_senders, *_BANKS):
        rules.bank_senders = (*rules.bank_senders, sender)
        db.session.add(rules)
    audit.record("sender.trusted", sender, by=by)


def providers_sending_as(sender: str) -> set[str]:
    """A sender that the owner added speaks for any account in the shop's currency."""
    found = _wallets_sending_as(sender)
    if sender_id(sender) in _BANKS:
        found.add("upi")
    elif sender_id(sender) in matching_rules().bank_senders:
        currency = current_shop().currency
        found = {"upi", *(found or (key for key in _WALLETS if PROVIDERS[key].takes(currency)))}
    return found


def speaks_for(sender: str, provider: str) -> bool:
    return rail_of(provider) in map(rail_of, providers_sending_as(sender))


def may_speak_for(sender: str, provider: str) -> bool:
    """Never a phone number, and never one provider for another."""
    is_known = _wallets_sending_as(sender) or sender_id(sender) in _BANKS
    return speaks_for(sender, provider) if is_known else bool(sender_id(sender))


def sender_id(sender: str) -> str:
    """Without its route. Empty for what anybody can send from, such as a phone number."""
    routed = _ROUTED.fullmatch(_upper(sender))
    return (routed[1] or routed[2]) if routed else ""


def _wallets_sending_as(sender: str) -> set[str]:
    return {key for key, own in _WALLETS.items() if _upper(sender) in own}


def _upper(sender: str) -> str:
    return sender.strip().upper() if sender.isascii() else ""
