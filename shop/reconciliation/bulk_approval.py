"""Approving several claims at once."""

from collections.abc import Sequence

from shop.audit.log import Actor
from shop.core.errors import Refusal
from shop.core.turns import turn
from shop.payments.models import Claim
from shop.payments.review_queue import twins_of
from shop.reconciliation.evidence import evidence_for
from shop.sales.paying.claims import approve_claim


def approve_plain_claims(claims: Sequence[Claim], *, by: Actor) -> list[Claim]:
    """Gives back those that it left: any with a doubt about it needs a decision of its own."""
    left = []
    for claim in claims:
        try:
            with turn():
                shared = any(t.order_id != claim.order_id for t in twins_of([claim])[claim.id])
                if shared or evidence_for([claim])[claim.id].raises_doubt:
                    left.append(claim)
                else:
                    approve_claim(claim, by=by)
        except Refusal:
            left.append(claim)
    return left
