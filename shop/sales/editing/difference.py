"""What an edit does to an order's money: its invoice, and what is now due or owed."""

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core.errors import Refusal
from shop.orders.invoices import issue_credit_note, issue_invoice
from shop.orders.models import Order, Origin
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.refund_shares import write_off
from shop.sales.placing.cash_terms import advance_for
from shop.sales.settling.advances import follow_advance
from shop.sales.settling.refund_records import left_to_refund, return_unused_money
from shop.sales.settling.settle import settle
from shop.sales.undoing.voiding import has_later_renewal, take_back_grant


def cancel_invoice(order: Order, reason: str) -> None:
    """Credit all that stands of it, and take what was refunded off the order's own price.

    Those refunds then stand for money that bought nothing, and the lines are free to change.
    """
    standing = [rest for rest in left_to_refund(order) if rest.quantity or rest.amount]
    if any(rest.amount for rest in standing):
        credited = [(rest.line.id, rest.quantity, rest.amount, rest.tax) for rest in standing]
        issue_credit_note(order, credited, reason)
    for refund in balance_of(order).refunds:
        write_off(order, refund.shares)
        refund.shares = ()


def settle_difference(order: Order, reason: str, *, by: Actor | None) -> int:
    """Call once its invoice is cancelled and its lines are added up. Gives what is owed back."""
    surplus = balance_of(order).kept - order.total
    if surplus > 0:
        return_unused_money(order, surplus, reason, by=by)
    if order.paid_at and surplus < 0:
        _reopen(order, reason, by)
    elif order.paid_at and order.total:
        issue_invoice(order)
    elif not order.paid_at and (surplus >= 0 or order.status is OrderStatus.ON_HOLD):
        settle(order, None, by=by, announce=False)
    elif order.awaits_advance:
        _follow_delivery(order)
    return max(0, surplus)


def _reopen(order: Order, reason: str, by: Actor | None) -> None:
    """It keeps its goods, never expires, and gets its new invoice once the rest is paid."""
    if has_later_renewal(order):
        raise Refusal(_("Its supply has been renewed since. Take a new order for the extra."))
    if order.origin is Origin.RENEWAL and by:
        take_back_grant(order, reason, by)
    order.move_to(OrderStatus.AWAITING_PAYMENT)
    order.paid_at, order.advance = None, 0


def _follow_delivery(order: Order) -> None:
    order.advance = advance_for(order) if order.address else 0
    follow_advance(order)
    if order.status is OrderStatus.AWAITING_PAYMENT and not order.awaits_advance:
        order.due_at = None
