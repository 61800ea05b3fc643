"""What the shop has seen of each claim's money, for the review queue."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import bindparam, select, union
from sqlalchemy.orm import joinedload

from shop.core.db import db
from shop.core.scope import THIS_SHOP, prepared
from shop.orders.models import Order
from shop.payments.models import Claim, Payment
from shop.payments.transaction_ids import rail_of
from shop.transfers.arrivals import UNTRUSTED_MARK, Reason, is_distinctive
from shop.transfers.models import Credit, CreditKey
from shop.transfers.near_misses import MOST_PER_CLAIM

_KEYS, _ROWS = CreditKey.__table__.c, Credit.__table__.c
_BY_KEY = select(_KEYS.credit_id).where(
    _KEYS.shop_id == THIS_SHOP, _KEYS.key.in_(bindparam("keys"))
)
_BY_ORDER = select(_ROWS.id).where(
    _ROWS.shop_id == THIS_SHOP, _ROWS.order_id.in_(bindparam("orders"))
)
_CREDITS = prepared(
    select(Credit)
    .where(Credit.id.in_(union(_BY_KEY, _BY_ORDER)))
    .options(joinedload(Credit.order))
    .order_by(Credit.id)
)


@dataclass(frozen=True, slots=True)
class Evidence:
    # Credits with the claim's own id.
    own: list[Credit]
    # Other money that is, or may be, for its order.
    other: list[Credit]

    @property
    def money(self) -> Credit | None:
        """What approving the claim would book."""
        trusted = [credit for credit in self.own if credit.is_trusted and credit.is_proven]
        return trusted[0] if len(trusted) == 1 else None

    def payment_for(self, order: Order) -> Payment | None:
        booked = (credit.payment for credit in (*self.own, *self.other) if credit.payment)
        return next((payment for payment in booked if payment.order_id == order.id), None)

    @property
    def raises_doubt(self) -> bool:
        if not self.own:
            return bool(self.other)
        return not all(each.is_waiting and each.why is Reason.SWITCHED_OFF for each in self.own)


def evidence_for(claims: Sequence[Claim]) -> dict[int, Evidence]:
    """One statement, however many claims and credits there are."""
    if not claims:
        return {}
    keys = {mark + claim.key for claim in claims for mark in ("", UNTRUSTED_MARK)}
    wanted = {"keys": list(keys), "orders": [claim.order_id for claim in claims]}
    found = db.session.scalars(_CREDITS, wanted).unique().all()
    return {claim.id: _evidence(claim, found) for claim in claims}


def _evidence(claim: Claim, found: Sequence[Credit]) -> Evidence:
    names = {(rail_of(claim.provider), mark + claim.key) for mark in ("", UNTRUSTED_MARK)}
    own = [credit for credit in found if any(credit.answers_to(*name) for name in names)]
    if not own and is_distinctive(claim.key):
        own = [c for c in found if c.is_proven and claim.key in c.arrival.keys]
    other = [
        credit
        for credit in found
        if credit.order_id == claim.order_id
        and credit not in own
        and (credit.is_waiting if claim.is_open else credit.payment_id and not own)
    ]
    return Evidence(own, other[:MOST_PER_CLAIM])
