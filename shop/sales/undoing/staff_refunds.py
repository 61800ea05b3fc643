"""Refunds that staff decide on: in whole, by line, or by amount."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.catalog.stock import return_stock
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.orders.models import LineKind, Order
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.models import Refund, RefundShare
from shop.payments.refund_shares import all_shares, shares_by_amount, shares_by_line
from shop.pricing.basket import Term
from shop.sales.settling.refund_records import left_to_refund, refund_shares
from shop.sales.settling.revocation import revoke


@transaction()
def refund_order(
    order: Order,
    reason: str,
    *,
    by: Actor,
    quantities: Mapping[int, Decimal] | None = None,
    amount: int | None = None,
    restock: bool = False,
    refunds_seen: int | None = None,
) -> Refund:
    """With neither quantities nor an amount, all that is left.

    `refunds_seen` is how many refunds the form showed, so that posting it twice refunds once.
    """
    if refunds_seen not in (None, len(balance_of(order).refunds)):
        raise Refusal(_("Another refund was made meanwhile. Check what is left."))
    if order.status is not OrderStatus.PAID:
        raise Refusal(_("Only a paid order can be refunded."))
    left = left_to_refund(order)
    if quantities is not None:
        shares = shares_by_line(left, quantities)
    else:
        shares = all_shares(left) if amount is None else shares_by_amount(left, amount)
    if (refund := refund_shares(order, shares, reason, by=by)) is None:
        raise Refusal(_("There is nothing to refund."))
    if restock:
        _restock(order, shares)
    if not any(rest.amount for rest in left_to_refund(order)):
        revoke(order, reason, by=by)
    return refund


def _restock(order: Order, shares: Sequence[RefundShare]) -> None:
    lines, units = {line.id: line for line in order.lines}, Counter[int]()
    for share in shares:
        line = lines[share.line_id]
        packs = Term(order.term_days or 0).packs if line.kind is LineKind.SUPPLY else 1
        if line.variant_id and (back := min(line.stock_units, int(share.quantity * packs))):
            line.stock_units -= back
            units[line.variant_id] += back
    return_stock(units)
