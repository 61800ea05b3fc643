"""Acting on a verdict: booking a credit through the one settle step, or leaving it to staff."""

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.orders.models import Order
from shop.payments.models import Claim, ClaimStatus
from shop.payments.review_queue import open_claim
from shop.payments.transaction_ids import rail_of, transaction_key
from shop.sales.settling.settle import Receipt, settle
from shop.transfers.arrivals import Arrival, Reason
from shop.transfers.booking import credits_under, seen_under
from shop.transfers.models import Credit, CreditStatus
from shop.transfers.near_misses import credits_near, nearly_fits
from shop.transfers.standing import meant_for, refresh
from shop.transfers.verdicts import Verdict
from shop.transfers.wording import describe


def reconcile(credit: Credit, *, may_settle: bool = True) -> Verdict:
    """Bring a credit up to date with the books. Call inside a transaction."""
    verdict = refresh(credit)
    if not may_settle or credit.status is CreditStatus.SET_ASIDE or verdict.order is None:
        return verdict
    if verdict.settles:
        book(credit, verdict.order)
    elif verdict.payment and credit.is_proven:
        release_offers(verdict.order)
    return verdict


def release_offers(order: Order) -> None:
    """Its payment has its evidence, so other money that was held against it may go on."""
    for other in meant_for(order):
        if other in db.session and other.reason is Reason.MAYBE_REPEAT and not other.payment_id:
            reconcile(other)


def match_claim(claim: Claim) -> None:
    """Look for the money of a claim that was just made. This may settle its order."""
    own = credits_under(claim.provider, claim.key)
    for credit in own:
        if credit.is_waiting and credit in db.session:
            reconcile(credit)
    if not own:
        for credit in credits_near(claim):
            credit.reason, credit.order = Reason.NEAR_MISS, claim.order


def unmatch_claim(claim: Claim) -> None:
    """It was turned down, which the money that it spoke of now has to say."""
    for credit in {*credits_under(claim.provider, claim.key), *meant_for(claim.order)}:
        if credit.is_waiting and credit in db.session:
            refresh(credit)


def receipt_for(provider: str, transaction_id: str, said: Money) -> Receipt:
    """For staff who book a transfer by its id: what came, if the shop has seen it."""
    if (credit := seen_under(provider, transaction_key(transaction_id))) is None:
        return Receipt(provider, transaction_id, said)
    if credit.held is Reason.REVERSED and not credit.payment_id:
        raise Refusal(_("A statement shows this money going back out."))
    if rail_of(credit.provider) != rail_of(provider) and not credit.by_gateway:
        provider = credit.provider
    came = Money(credit.amount, credit.currency)
    return Receipt(provider, transaction_id, came, describe(credit))


def offer_as_evidence(receipt: Receipt, sender: str = "") -> None:
    """Unclaimed money that is very like a payment with no evidence is put before staff."""
    if not receipt.evidence:
        key = transaction_key(receipt.transaction_id)
        for credit in credits_near(Claim(key=key, amount=receipt.amount.minor, sender=sender)):
            if credit.reason is Reason.NO_CLAIM:
                refresh(credit)


def book(credit: Credit, order: Order, *, by: Actor | None = None) -> None:
    arrival, claim = credit.arrival, open_claim(order)
    if claim and speaks_of(claim, order, arrival):
        claim.status, claim.reviewed_at = ClaimStatus.VERIFIED, clock.now()
        if claim.key not in arrival.keys and credit.transaction_id:
            claim.review_note = _("Matched to %(id)s.", id=credit.transaction_id)
    provider = order.provider if rail_of(order.provider) == arrival.rail else credit.provider
    amount = Money(credit.amount, credit.currency)
    transaction_id = credit.transaction_id or arrival.keys[0]
    settle(order, Receipt(provider, transaction_id, amount, describe(credit)), by=by)


def speaks_of(claim: Claim, order: Order, arrival: Arrival) -> bool:
    return claim.key in (*arrival.keys, order.reference) or nearly_fits(claim, arrival)
