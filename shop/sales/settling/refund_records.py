"""Giving money back. A refund is recorded as owed, and closed when it has been sent."""

from collections.abc import Sequence

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.orders.invoices import issue_credit_note
from shop.orders.models import Order
from shop.orders.notices import log_order, mail_about
from shop.payments.balance import balance_of
from shop.payments.gateways.disputes import open_disputes
from shop.payments.gateways.payouts import payout_of, queue_payout
from shop.payments.models import Refund, RefundShare, RefundStatus
from shop.payments.refund_shares import Unrefunded, unrefunded
from shop.transfers.doubts import doubted_on


def left_to_refund(order: Order) -> list[Unrefunded]:
    """Nothing for an order that was never paid."""
    return unrefunded(order.lines, balance_of(order).refunds) if order.paid_at else []


def require_undoubted(order: Order) -> None:
    """Nobody promises money back while it is unsure that the money ever came."""
    if doubted_on(order):
        raise Refusal(_("A payment on this order is in question. That has to be cleared up first."))


def refund_shares(
    order: Order, shares: Sequence[RefundShare], reason: str, *, by: Actor | None = None
) -> Refund | None:
    amount = sum(share.amount for share in shares)
    if not amount:
        return None
    if by:
        require_undoubted(order)
    refund = _owe(order, amount, tuple(shares), reason, by)
    issue_credit_note(order, [(s.line_id, s.quantity, s.amount, s.tax) for s in shares], reason)
    return refund


@transaction()
def close_refund(refund: Refund, transaction_id: str, *, by: Actor | None = None) -> None:
    """The money has gone back, under that id."""
    if refund.status is not RefundStatus.OWED:
        raise Refusal(_("This refund has already been sent."))
    if (payout := payout_of(refund)) and payout.is_with_gateway:
        raise Refusal(_("The gateway is already sending this refund."))
    if by and open_disputes(refund.order):
        raise Refusal(_("Send nothing: the bank holds this money until it has decided."))
    refund.status, refund.paid_at = RefundStatus.PAID, clock.now()
    refund.transaction_id = transaction_id
    facts = {"amount": refund.amount, "transaction_id": transaction_id}
    log_order(refund.order, "refund.paid", by=by, **facts)
    mail_about(refund.order, "refund_sent", **facts)


def return_unused_money(
    order: Order, amount: int, reason: str, *, by: Actor | None = None
) -> Refund:
    """Money that bought nothing: an overpayment, or a payment for an order that fell through."""
    return _owe(order, amount, (), reason, by)


def _owe(
    order: Order, amount: int, shares: tuple[RefundShare, ...], reason: str, by: Actor | None
) -> Refund:
    if amount > balance_of(order).kept:
        raise Refusal(_("That is more than is left to refund."), field="amount")
    refund = Refund(
        order_id=order.id, amount=amount, currency=order.currency, shares=shares, reason=reason
    )
    db.session.add(refund)
    db.session.flush()
    log_order(order, "refund.owed", by=by, amount=amount, reason=reason)
    queue_payout(refund)
    return refund
