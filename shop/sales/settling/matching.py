"""Acting on a verdict: booking a credit through the one settle step, or leaving it to staff."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from flask_babel import gettext as _
from sqlalchemy import select
from sqlalchemy.orm import selectinload

from shop.audit.log import Actor
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.read_ahead import reading_ahead
from shop.orders.models import Order
from shop.payments.gateways.attempts import Attempt
from shop.payments.models import Claim, ClaimStatus, Payment, Refund
from shop.payments.providers import PROVIDERS
from shop.payments.review_queue import open_claim
from shop.payments.transaction_ids import rail_of, transaction_key
from shop.sales.settling.settle import Receipt, settle
from shop.transfers.arrivals import Arrival, Reason
from shop.transfers.booking import credits_under, seen_under
from shop.transfers.lookup import Books
from shop.transfers.models import Credit, CreditStatus
from shop.transfers.near_misses import credits_near, nearly_fits
from shop.transfers.standing import meant_for, refresh
from shop.transfers.verdicts import Verdict, judge, orders_named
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


def reconcile_all(credits_: Sequence[Credit]) -> dict[Credit, Verdict]:
    """As `reconcile` does for each, but plain matches share their reads and one flush.

    A credit is left out if another turned out to be the same transfer.
    """
    verdicts = _book_plain_matches(credits_) if len(credits_) > 1 else {}
    for credit in credits_:
        if credit not in verdicts and credit in db.session:
            verdicts[credit] = reconcile(credit)
    return verdicts


def _book_plain_matches(credits_: Sequence[Credit]) -> dict[Credit, Verdict]:
    """Only those that share no id and no order with another, so that none bears on another."""
    arrivals = {credit: credit.arrival for credit in credits_}
    books = Books(list(arrivals.values()))
    judged = {credit: judge(arrival, books) for credit, arrival in arrivals.items()}
    touches = {
        credit: {*each.keys, *orders_named(each, books), judged[credit].order, credit.order}
        for credit, each in arrivals.items()
    }
    times = Counter(each for touched in touches.values() for each in touched)
    plain = {
        credit: order
        for credit, verdict in judged.items()
        if verdict.settles
        and (order := verdict.order)
        and all(times[each] == 1 for each in touches[credit])
        and _is_plain(credit, order, books)
    }
    if not plain:
        return {}
    order_ids, booked = [order.id for order in plain.values()], {}
    with_details = (selectinload(Order.lines), selectinload(Order.customer))
    db.session.scalars(select(Order).where(Order.id.in_(order_ids)).options(*with_details)).all()
    with reading_ahead(order_ids, Attempt, Claim, Credit, Payment, Refund):
        for credit, order in plain.items():
            # Settling one order can close another.
            if (verdict := judge(arrivals[credit], books)).settles and credit.is_waiting:
                _verify_claim(credit, order)
                settle(order, replace(_receipt(credit, order), credit=credit))
                booked[credit] = verdict
    return booked


def _is_plain(credit: Credit, order: Order, books: Books) -> bool:
    """A statement's row with an id, as its order's first payment. No doubt can rest on it."""
    provider = PROVIDERS.get(_receipt_provider(credit, order))
    return (
        credit.on_statement
        and credit.answers_to(rail_of(credit.provider), transaction_key(credit.transaction_id))
        and provider is not None
        and provider.is_transfer
        and (credit.order_id, credit.payment_id, credit.accepted) == (order.id, None, None)
        and not books.payments_on(order)
    )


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
    _verify_claim(credit, order)
    settle(order, _receipt(credit, order), by=by)


def _verify_claim(credit: Credit, order: Order) -> None:
    arrival, claim = credit.arrival, open_claim(order)
    if claim and speaks_of(claim, order, arrival):
        claim.status, claim.reviewed_at = ClaimStatus.VERIFIED, clock.now()
        if claim.key not in arrival.keys and credit.transaction_id:
            claim.review_note = _("Matched to %(id)s.", id=credit.transaction_id)


def _receipt(credit: Credit, order: Order) -> Receipt:
    transaction_id = credit.transaction_id or credit.keys[0].key
    amount = Money(credit.amount, credit.currency)
    return Receipt(_receipt_provider(credit, order), transaction_id, amount, describe(credit))


def _receipt_provider(credit: Credit, order: Order) -> str:
    is_on_its_rail = rail_of(order.provider) == rail_of(credit.provider)
    return order.provider if is_on_its_rail else credit.provider


def speaks_of(claim: Claim, order: Order, arrival: Arrival) -> bool:
    return claim.key in (*arrival.keys, order.reference) or nearly_fits(claim, arrival)
