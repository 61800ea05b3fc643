"""What staff can do with a credit that did not settle on its own, or settled wrongly."""

from dataclasses import replace

from flask_babel import gettext as _

from shop.audit import log as audit
from shop.core import clock
from shop.core.errors import Refusal
from shop.core.scope import every, first
from shop.core.text import ascii_digits, one_line
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.orders.notices import log_order
from shop.payments.balance import balance_of
from shop.payments.models import ClaimStatus, Payment
from shop.payments.review_queue import claims_of
from shop.payments.transaction_ids import rail_of
from shop.reconciliation.matching import book, describe, mark_booked, reconcile, speaks_of
from shop.sales.settling.settle import AlreadyPaidWith, payment_with
from shop.sales.undoing.voiding import void_payment
from shop.transfers.arrivals import Reason
from shop.transfers.lookup import credits_with
from shop.transfers.models import Credit, CreditStatus
from shop.transfers.storing import add_sighting


def order_called(typed: str) -> Order:
    text = one_line(ascii_digits(typed)).removeprefix("#")
    order = first(Order, Order.number == text) or first(Order, Order.reference == text.upper())
    if order is None:
        raise Refusal(_("No order has that number or reference."), field="order")
    return order


@transaction()
def confirm_match(credit: Credit, order: Order, *, by: audit.Actor) -> None:
    """Too little becomes a part payment; too much, or money for a closed order, a refund owed."""
    _require_bookable(credit)
    log_order(order, "match.confirmed", by=by, evidence=describe(credit))
    book(credit, order, by=by)


def payment_like(credit: Credit, order: Order) -> Payment | None:
    """A payment of that order which this credit may be a second sighting of."""
    like = (credit.amount, credit.currency, rail_of(credit.provider))
    payments = balance_of(order).payments
    return next((p for p in payments if (p.amount, p.currency, rail_of(p.provider)) == like), None)


@transaction()
def confirm_repeat(credit: Credit, order: Order, *, by: audit.Actor) -> None:
    """The order's payment is this very transfer, booked under another id or under none."""
    _require_bookable(credit)
    if (payment := payment_like(credit, order)) is None:
        raise Refusal(_("That order has no payment of this amount."))
    booked = credits_with([payment.key], rail_of(credit.provider))
    mark_booked(credit, payment)
    twins = [twin for twin in booked if twin.amount == credit.amount]
    add_sighting(credit, replace(credit.arrival, keys=(payment.key,)), twins)
    log_order(order, "match.confirmed", by=by, evidence=describe(credit))


@transaction()
def undo_match(credit: Credit, reason: str, *, by: audit.Actor) -> None:
    """The money waits for staff again, and never goes back to settling on its own."""
    if (payment := credit.payment) is None:
        raise Refusal(_("This money is not booked against an order."))
    void_payment(payment, reason, by=by)

    for claim in claims_of(payment.order_id):
        if claim.status is ClaimStatus.VERIFIED and speaks_of(claim, claim.order, credit.arrival):
            claim.status, claim.review_note = ClaimStatus.REJECTED, reason
            claim.reviewed_at = clock.now()
    for each in every(Credit, Credit.payment_id == payment.id):
        each.status, each.payment, each.held = CreditStatus.WAITING, None, Reason.UNDONE
        reconcile(each, may_settle=False)


@transaction()
def set_aside(credit: Credit, *, by: audit.Actor) -> None:
    """For money that has nothing to do with an order."""
    if not credit.is_waiting:
        raise Refusal(_("This money has already been dealt with."))
    credit.status = CreditStatus.SET_ASIDE
    audit.record("credit.set_aside", describe(credit), by=by)


@transaction()
def bring_back(credit: Credit, *, by: audit.Actor) -> None:
    if credit.status is CreditStatus.SET_ASIDE:
        credit.status = CreditStatus.WAITING
        audit.record("credit.brought_back", describe(credit), by=by)
        reconcile(credit)


def _require_bookable(credit: Credit) -> None:
    if not credit.is_trusted:
        raise Refusal(_("This message did not come from the provider, so it cannot be booked."))
    if earlier := payment_with(credit.provider, credit.keys[0].key):
        raise AlreadyPaidWith(earlier.order)
    if not credit.is_waiting:
        raise Refusal(_("This money has already been dealt with."))
