"""Tying each payment to the one record of its transfer, and untying it again."""

from datetime import date

from flask_babel import gettext as _

from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.payments.models import Payment
from shop.payments.providers import PROVIDERS, TEST_PROVIDER
from shop.payments.transaction_ids import providers_beside, rail_of
from shop.shops.current import current_shop
from shop.transfers.arrivals import Reason, is_distinctive
from shop.transfers.lookup import credits_with, payments_of
from shop.transfers.models import Credit, CreditKey, CreditStatus, KeyKind
from shop.transfers.standing import refresh
from shop.transfers.storing import absorb, add_typed_key


def credits_under(provider: str, key: str) -> list[Credit]:
    """Those with this id in that wallet or, failing any, seen with it in another."""
    found = credits_with([key]) if _is_transfer(provider) else []
    own = [credit for credit in found if credit.answers_to(rail_of(provider), key)]
    return own or [credit for credit in found if credit.is_proven and is_distinctive(key)]


def seen_under(provider: str, key: str) -> Credit | None:
    """What really came under this id, if the shop knows."""
    seen = [credit for credit in credits_under(provider, key) if credit.is_proven]
    if len(seen) > 1:
        seen = [credit for credit in seen if credit.status is not CreditStatus.SET_ASIDE]
    if len(seen) > 1:
        raise Refusal(_("This id came with different amounts. Set the wrong one aside first."))
    return next(iter(seen), None)


def payment_under(provider: str, key: str) -> Payment | None:
    """The payment that this transfer made, under this id or another that it is known by."""
    same = (Payment.provider.in_(providers_beside(provider)), Payment.key == key)
    return first(Payment, *same, Payment.voided_at.is_(None)) or next(
        (credit.payment for credit in credits_under(provider, key) if credit.payment), None
    )


def credit_of(payment: Payment) -> Credit | None:
    found = payments_of(credits_with([payment.key], rail_of(payment.provider)))
    return next((credit for credit, payments in found.items() if payment in payments), None)


def record_payment(payment: Payment, sent_on: date | None = None) -> None:
    """`sent_on` is when the customer said that they had paid. Cash and tests leave no record."""
    if not _is_transfer(payment.provider) and not _is_gateway(payment.provider):
        return
    db.session.flush()
    if not (records := _records_for(payment)):
        db.session.add(_first_record(payment, sent_on or current_shop().today))
        return
    credit = records[0]
    absorb(credit, records[1:])
    add_typed_key(credit, payment)
    credit.by_gateway |= _is_gateway(payment.provider)
    credit.status, credit.payment_id = CreditStatus.WAITING, credit.payment_id or payment.id
    db.session.flush()
    refresh(credit)


def release_payment(payment: Payment, credit: Credit) -> None:
    """The payment is void. Money that did come waits for staff, and never settles by itself."""
    db.session.flush()
    others = payments_of([credit])[credit]
    if not credit.is_proven:
        db.session.delete(credit)
        return
    for each in list(credit.keys):
        if each.kind is KeyKind.TYPED and all(other.key != each.key for other in others):
            credit.keys.remove(each)
    credit.status, credit.accepted = CreditStatus.WAITING, None
    credit.payment = next(iter(others), None)
    if not others and credit.held is not Reason.REVERSED:
        credit.held = Reason.UNDONE
    db.session.flush()
    refresh(credit)
    if not others and credit.held is Reason.REVERSED:
        credit.status = CreditStatus.SET_ASIDE


def _records_for(payment: Payment) -> list[Credit]:
    if _is_gateway(payment.provider):
        # A wallet's own gateway pays into that wallet, under an id that customers can read.
        found = credits_with([payment.key]) if is_distinctive(payment.key) else []
        return [each for each in found if _is_as_much(each, payment)]
    found = credits_under(payment.provider, payment.key)
    return sorted(found, key=lambda each: not _is_as_much(each, payment))[:1]


def _first_record(payment: Payment, day: date) -> Credit:
    by_gateway = _is_gateway(payment.provider)
    kind = KeyKind.SEEN if by_gateway else KeyKind.TYPED
    key = CreditKey(
        key=payment.key, rail=rail_of(payment.provider), amount=payment.amount, kind=kind
    )
    return Credit(
        provider=payment.provider,
        transaction_id=payment.transaction_id,
        amount=payment.amount,
        currency=payment.currency,
        day=day,
        sender="",
        note="",
        forwarded=False,
        pasted=False,
        on_statement=False,
        by_gateway=by_gateway,
        status=CreditStatus.MATCHED,
        order_id=payment.order_id,
        payment_id=payment.id,
        keys=[key],
    )


def _is_as_much(credit: Credit, payment: Payment) -> bool:
    return (credit.amount, credit.currency) == (payment.amount, payment.currency)


def _is_transfer(provider: str) -> bool:
    return provider in PROVIDERS and PROVIDERS[provider].is_transfer


def _is_gateway(provider: str) -> bool:
    return (
        provider != TEST_PROVIDER.key and provider in PROVIDERS and PROVIDERS[provider].is_gateway
    )
