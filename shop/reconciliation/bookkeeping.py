"""Keeps the credits in step with claims and payments, whichever way those come in."""

from flask_babel import gettext as _

from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import every
from shop.payments.models import Claim, Payment
from shop.payments.providers import PROVIDERS
from shop.payments.transaction_ids import rail_of
from shop.reconciliation.matching import describe, mark_booked, reconcile
from shop.transfers.arrivals import Reason
from shop.transfers.lookup import credits_with
from shop.transfers.models import Credit, CreditStatus
from shop.transfers.near_misses import credits_near


class CreditBookkeeper:
    def keys_of(self, provider: str, key: str) -> set[str]:
        return {key} | {each.key for credit in _credits(provider, key) for each in credit.keys}

    def money_for(self, claim: Claim) -> tuple[Money, str] | None:
        seen = _credits(claim.provider, claim.key)
        if len(seen) > 1:
            seen = [credit for credit in seen if credit.status is not CreditStatus.SET_ASIDE]
        if len(seen) > 1:
            raise Refusal(_("This id came with different amounts. Set the wrong one aside first."))
        return (Money(seen[0].amount, seen[0].currency), describe(seen[0])) if seen else None

    def claim_filed(self, claim: Claim) -> None:
        own = _credits(claim.provider, claim.key)
        for credit in own:
            if credit.is_waiting:
                reconcile(credit)
        if not own:
            for credit in credits_near(claim):
                credit.reason, credit.order = Reason.NEAR_MISS, claim.order

    def claim_rejected(self, claim: Claim) -> None:
        for credit in {*_credits(claim.provider, claim.key), *_meant_for(claim.order_id)}:
            if credit.is_waiting:
                reconcile(credit, may_settle=False)

    def payment_booked(self, payment: Payment) -> None:
        db.session.flush()
        own = _credits(payment.provider, payment.key)
        for credit in own:
            if credit.amount == payment.amount:
                mark_booked(credit, payment)
        for credit in _meant_for(payment.order_id):
            if credit.reason is Reason.NEAR_MISS and own:
                credit.reason, credit.order = Reason.NO_CLAIM, None
            elif credit.reason is Reason.NEAR_MISS:
                # Approved under the id as typed. The real id must not pay again on its own.
                credit.reason = credit.held = Reason.MAYBE_REPEAT


def _credits(provider: str, key: str) -> list[Credit]:
    is_transfer = provider in PROVIDERS and PROVIDERS[provider].is_transfer
    return credits_with([key], rail_of(provider)) if is_transfer else []


def _meant_for(order_id: int) -> list[Credit]:
    return [credit for credit in every(Credit, Credit.order_id == order_id) if credit.is_waiting]
