"""Taking part of an order off its price: a refund if it is paid, or else less to pay."""

from collections.abc import Sequence

from shop.audit.log import Actor
from shop.orders.models import Order
from shop.orders.notices import log_order
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import withdraw_attempts
from shop.payments.models import Refund, RefundShare
from shop.payments.refund_shares import Unrefunded, unrefunded, write_off
from shop.sales.settling.refund_records import refund_shares
from shop.vouchers import ledger


def still_charged(order: Order) -> list[Unrefunded]:
    return unrefunded(order.lines, balance_of(order).refunds)


def credit(
    order: Order, shares: Sequence[RefundShare], reason: str, *, by: Actor | None
) -> Refund | None:
    """None when no money goes back. Vouchers that paid for those units are returned."""
    _restore_vouchers(order, shares, reason)
    amount = sum(share.amount for share in shares)
    if order.paid_at and amount:
        return refund_shares(order, shares, reason, by=by)
    write_off(order, shares)
    if amount:
        withdraw_attempts(order)
        log_order(order, "order.reduced", by=by, amount=amount, reason=reason)
    return None


def _restore_vouchers(order: Order, shares: Sequence[RefundShare], reason: str) -> None:
    left = {rest.line.id: rest for rest in still_charged(order)} if order.vouchers else {}
    for share in shares if order.holding else ():
        if rest := left.get(share.line_id):
            line = rest.line
            if (freed := line.vouchers - int(rest.quantity - share.quantity)) > 0:
                ledger.restore(order, reason, freed)
                line.vouchers, order.vouchers = line.vouchers - freed, order.vouchers - freed
