"""Acting on a verdict: booking a credit through the one settle step, or leaving it to staff."""

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core import clock
from shop.core.money import Money
from shop.orders.models import Order
from shop.payments.models import Claim, ClaimStatus, Payment
from shop.payments.providers import provider_label
from shop.payments.transaction_ids import rail_of
from shop.reconciliation.wording import SOURCES
from shop.sales.settling.settle import Receipt, open_claim, settle
from shop.shops.formats import format_day
from shop.transfers.arrivals import Arrival, Reason
from shop.transfers.lookup import Books
from shop.transfers.models import Credit, CreditStatus
from shop.transfers.near_misses import nearly_fits
from shop.transfers.verdicts import Verdict, judge


def reconcile(credit: Credit, *, may_settle: bool = True) -> Verdict:
    """Bring a credit up to date with the books. Call inside a transaction."""
    arrival = credit.arrival
    verdict = judge(arrival, Books([arrival]))
    if credit.status is CreditStatus.SET_ASIDE:
        return verdict
    if verdict.settles and verdict.order:
        if may_settle:
            book(credit, verdict.order)
    elif verdict.reason is None and verdict.payment:
        mark_booked(credit, verdict.payment)
    else:
        credit.status, credit.reason = CreditStatus.WAITING, verdict.reason
        credit.order, credit.payment = verdict.order, verdict.payment
    return verdict


def book(credit: Credit, order: Order, *, by: Actor | None = None) -> None:
    """Settling tells the bookkeeper of the payment, and that marks the credit as matched."""
    arrival, claim = credit.arrival, open_claim(order)
    if claim and speaks_of(claim, order, arrival):
        claim.status, claim.reviewed_at = ClaimStatus.VERIFIED, clock.now()
        if claim.key not in arrival.keys and credit.transaction_id:
            claim.review_note = _("Matched to %(id)s.", id=credit.transaction_id)
    provider = order.provider if rail_of(order.provider) == arrival.rail else credit.provider
    amount = Money(credit.amount, credit.currency)
    transaction_id = credit.transaction_id or arrival.keys[0]
    settle(order, Receipt(provider, transaction_id, amount, describe(credit)), by=by)


def mark_booked(credit: Credit, payment: Payment) -> None:
    credit.order_id, credit.payment_id = payment.order_id, payment.id
    credit.status, credit.reason = CreditStatus.MATCHED, None
    if credit.held is Reason.UNDONE:
        credit.held = None


def describe(credit: Credit) -> str:
    """The evidence in one line, for the audit log."""
    parts = (
        *(str(SOURCES[source]) for source in sorted(credit.arrival.sources)),
        f"{provider_label(credit.provider)} {credit.transaction_id}".strip(),
        credit.sender,
        format_day(credit.day) if credit.day else "",
    )
    return ", ".join(filter(None, parts))


def speaks_of(claim: Claim, order: Order, arrival: Arrival) -> bool:
    return claim.key in (*arrival.keys, order.reference) or nearly_fits(claim, arrival)
