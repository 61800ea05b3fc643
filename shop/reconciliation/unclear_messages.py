"""Messages that may be money in and were not understood wait here until staff have looked."""

import hmac
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from flask_babel import gettext as _
from sqlalchemy import delete, func, select

from shop.accounts.roles import Permission
from shop.attention.problems import clear_problem, report_problem
from shop.audit import log as audit
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import first
from shop.core.settings import settings
from shop.core.transactions import transaction
from shop.core.turns import parts_of, turn
from shop.imports.payments.messages import Unclear
from shop.payments.providers import PROVIDERS, Provider
from shop.payments.transaction_ids import clean_transaction_id, rail_of, transaction_key
from shop.reconciliation.intake import BATCH, Result, take_in
from shop.reconciliation.unclear_models import UnclearMessage
from shop.shops.current import current_shop
from shop.transfers.arrivals import Arrival, Line, Source
from shop.transfers.lookup import credits_with
from shop.transfers.models import Credit

WAITING = UnclearMessage.closed_at.is_(None)
# For this long, a repeat of a message that staff have dealt with is not shown again.
REMEMBERED_FOR = timedelta(days=30)
_PROBLEM = "unclear-messages"


def keep_unclear(lines: Sequence[Line], source: Source, sent_by: str = "") -> None:
    unclear = {_fingerprint(line.text): line for line in lines if isinstance(line, Unclear)}
    for batch in parts_of(list(unclear), BATCH):
        with turn():
            known = select(UnclearMessage.fingerprint).where(UnclearMessage.fingerprint.in_(batch))
            kept = set(db.session.scalars(known))
            db.session.add_all(
                _record(unclear[each], each, source, sent_by) for each in batch if each not in kept
            )
            _tell_staff()


def count_waiting() -> int:
    return db.session.scalar(select(func.count(UnclearMessage.id)).where(WAITING)) or 0


def accounts() -> list[Provider]:
    """Where the money may have come to."""
    methods = (PROVIDERS[method.provider] for method in current_shop().payment_methods)
    return [each for each in methods if each.is_transfer] or [PROVIDERS["bank"]]


def credit_like(message: UnclearMessage) -> Credit | None:
    """The suggested payment, if a statement or another message has told of it since."""
    if not message.transaction_id:
        return None
    rail = rail_of(message.provider) if message.provider else None
    seen = credits_with([transaction_key(message.transaction_id)], rail)
    return next((credit for credit in seen if credit.amount == message.amount), None)


@transaction()
def confirm_message(
    message: UnclearMessage, provider: str, amount: int, transaction_id: str, *, by: audit.Actor
) -> Result:
    """Staff vouch for these, so it counts as a pasted message. `amount` is in minor units."""
    if provider not in (each.key for each in accounts()):
        raise Refusal(_("Choose the account that the money came to."), field="provider")
    if amount <= 0:
        raise Refusal(_("Enter the amount that came in."), field="amount")
    shop, transaction_id = current_shop(), clean_transaction_id(transaction_id)
    arrival = Arrival(
        provider=provider,
        transaction_id=transaction_id,
        keys=(transaction_key(transaction_id),),
        amount=amount,
        currency=PROVIDERS[provider].currency or shop.currency,
        day=message.day or shop.day_of(message.created_at),
        sources=frozenset({Source.PASTED}),
        sender=message.payer,
        note=message.note,
    )
    if message.currency not in ("", arrival.currency):
        refusal = _("The message is in %(currency)s.", currency=message.currency)
        raise Refusal(refusal, field="provider")
    _close(message)
    amount_text = f"{Money(amount, arrival.currency)} {arrival.currency}"
    audit.record("message.confirmed", f"{transaction_id}, {amount_text}", by=by)
    return take_in([Line(1, arrival)])[0]


@transaction()
def dismiss_message(message: UnclearMessage, *, by: audit.Actor) -> None:
    _close(message)
    amount = (
        f"{Money(message.amount, message.currency)} {message.currency}" if message.amount else ""
    )
    subject = ", ".join(filter(None, (message.sent_by, message.transaction_id, amount)))
    audit.record("message.dismissed", subject, by=by)


def with_provider(line: Unclear, providers: set[str]) -> Unclear:
    """Who sent a message says more about its account than its wording does."""
    if line.guess.provider in providers or len(providers) != 1:
        return line
    return replace(line, guess=replace(line.guess, provider=min(providers)))


def forget_closed_messages() -> None:
    is_old = UnclearMessage.closed_at < clock.now() - REMEMBERED_FOR
    if first(UnclearMessage, is_old):
        with transaction():
            db.session.execute(delete(UnclearMessage).where(is_old))


def _close(message: UnclearMessage) -> None:
    if message.closed_at:
        raise Refusal(_("This message has already been dealt with."))
    message.closed_at = clock.now()
    message.wording = message.payer = message.note = ""
    _tell_staff()


def _tell_staff() -> None:
    if not (count := count_waiting()):
        clear_problem(_PROBLEM)
        return
    text = _("Messages that may be payments and need checking: %(count)d.", count=count)
    report_problem(
        _PROBLEM, text, path="/admin/money/messages/unclear", needs=Permission.REVIEW_PAYMENTS
    )


def _fingerprint(text: str) -> str:
    return hmac.new(settings().secret_key.encode(), f"sms:{text}".encode(), "sha256").hexdigest()


def _record(line: Unclear, fingerprint: str, source: Source, sent_by: str) -> UnclearMessage:
    guess = line.guess
    return UnclearMessage(
        fingerprint=fingerprint,
        source=source,
        sent_by=sent_by,
        problem=line.problem,
        wording=guess.wording,
        provider=guess.provider,
        transaction_id=guess.transaction_id,
        amount=guess.amount,
        currency=guess.currency,
        day=guess.day,
        payer=guess.payer,
        note=guess.note,
    )
