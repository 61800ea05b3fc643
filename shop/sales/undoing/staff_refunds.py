"""Refunds that staff decide on: in whole, by line, or by amount."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.orders.goods import cancel_units, return_units, still_to_send
from shop.orders.models import Order
from shop.orders.parcels import parcels_of
from shop.orders.status import OrderStatus
from shop.orders.withdrawals import close_withdrawals
from shop.payments.balance import balance_of
from shop.payments.models import Refund, RefundShare
from shop.payments.refund_shares import Unrefunded, all_shares, shares_by_amount, shares_by_line
from shop.sales.settling.refund_records import left_to_refund, require_undoubted
from shop.sales.settling.revocation import revoke
from shop.sales.settling.withdrawal import withdraw_order
from shop.sales.undoing.crediting import credit
from shop.sales.undoing.ended_supplies import follow_first_order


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
) -> Refund | None:
    """With neither quantities nor an amount, all that is left. None if those units cost nothing.

    Refunded units are no longer sent. With `restock` they go back in stock, and any that were sent
    count as having come back.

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
    if quantities is None and amount and amount == sum(rest.amount for rest in left):
        shares = all_shares(left)
    if not shares:
        raise Refusal(_("There is nothing to refund."))
    require_undoubted(order)
    _move_goods(order, left, shares, restock=restock)
    refund = credit(order, shares, reason, by=by)
    close_if_refunded(order, reason, by=by)
    return refund


def close_if_refunded(order: Order, reason: str, *, by: Actor | None) -> None:
    """With nothing left of it, what it granted ends. If nothing was sent, it is cancelled."""
    if order.vouchers or any(rest.amount for rest in left_to_refund(order)) or still_to_send(order):
        return
    if order.goods and not order.shipped_at:
        withdraw_order(order, reason, by=by)
    else:
        revoke(order, reason, by=by)
        close_withdrawals(order, by=by)
    follow_first_order(order, by=by)


def _move_goods(
    order: Order, left: Sequence[Unrefunded], shares: Sequence[RefundShare], *, restock: bool
) -> None:
    """First what is back already without its money, then what is unsent, then what was sent."""
    charged = {rest.line.id: rest for rest in left}
    exchanged: dict[int, Decimal] = defaultdict(Decimal)
    for each in (each for parcel in parcels_of(order) for each in parcel.lines if each.exchanged):
        exchanged[each.line_id] += each.quantity
    unsent, sent = {}, {}
    for share in shares:
        if (line := charged[share.line_id].line).is_goods:
            still_sold = line.to_send + line.with_customer + exchanged[line.id]
            back_already = max(Decimal(0), charged[line.id].quantity - still_sold)
            moving = max(Decimal(0), share.quantity - back_already)
            unsent[line.id] = min(moving, line.to_send)
            sent[line.id] = min(moving - unsent[line.id], line.with_customer)
    cancel_units(order, unsent, restock=restock)
    if restock and any(sent.values()):
        return_units(order, sent, restock=sent)
