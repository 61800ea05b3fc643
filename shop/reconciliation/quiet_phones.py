"""Telling the owner that a forwarding phone may be off, when customers are waiting for it."""

from datetime import datetime, timedelta

from flask_babel import gettext as _

from shop.accounts.roles import Permission
from shop.attention.problems import clear_problem, report_problem
from shop.core import clock
from shop.core.scope import every
from shop.payments.models import Claim, ClaimStatus
from shop.payments.transaction_ids import rail_of
from shop.reconciliation.models import Forwarder
from shop.shops.formats import format_moment
from shop.transfers.lookup import credits_with
from shop.transfers.matching_settings import SENDS_MESSAGES

# A message is given this long to follow its claim.
PATIENCE = timedelta(minutes=30)
QUIET = timedelta(hours=2)
# A claim made before the phone was last heard says little about the phone, until this has passed.
LONG_QUIET = timedelta(hours=24)


def watch_phones() -> None:
    if not (phones := every(Forwarder)):
        return
    claimed_at, now = _newest_unanswered_claim(), clock.now()
    for phone in phones:
        since = phone.heard_at or phone.created_at
        if claimed_at and now - since >= (QUIET if claimed_at >= since else LONG_QUIET):
            text = _(
                "Customers say that they have paid, but the phone “%(name)s” has forwarded nothing "
                "since %(when)s. Check that it is on and online, and that its app is running.",
                name=phone.name,
                when=format_moment(since),
            )
            report_problem(_key(phone), text, path="/admin/matching", needs=Permission.MANAGE_SHOP)
        else:
            stop_worrying_about(phone)


def stop_worrying_about(phone: Forwarder) -> None:
    clear_problem(_key(phone))


def _newest_unanswered_claim() -> datetime | None:
    claims = every(
        Claim,
        Claim.status == ClaimStatus.SUBMITTED,
        Claim.provider.in_(SENDS_MESSAGES),
        Claim.created_at <= clock.now() - PATIENCE,
    )
    credits_ = credits_with({claim.key for claim in claims}) if claims else []
    seen = {(key.rail, key.key) for credit in credits_ if credit.is_proven for key in credit.keys}
    unanswered = (c.created_at for c in claims if (rail_of(c.provider), c.key) not in seen)
    return max(unanswered, default=None)


def _key(phone: Forwarder) -> str:
    return f"quiet-phone:{phone.uid}"
