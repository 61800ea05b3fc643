"""Goods that come back: for money, for something else, or for nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.orders.flags import Flag, lower_flag
from shop.orders.goods import return_units, still_to_send, still_with_customer
from shop.orders.models import Order
from shop.orders.notices import log_order, mail_about
from shop.orders.parcels import parcels_of
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.models import RefundShare
from shop.payments.refund_shares import all_shares, shares_by_amount, shares_by_line
from shop.payments.review_queue import open_claim
from shop.sales.fulfilling.sending import contents_of
from shop.sales.settling.settle import settle
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.crediting import credit, still_charged
from shop.sales.undoing.exchanges import Exchange, price_drops, send_instead
from shop.sales.undoing.staff_refunds import close_if_refunded


@dataclass(frozen=True, slots=True)
class Returned:
    quantity: Decimal
    # How many of them cannot be sold again.
    damaged: Decimal = Decimal(0)
    # The variant that is sent instead.
    exchange_for: int | None = None


@dataclass(frozen=True, slots=True)
class Terms:
    # Whether money follows the goods: their price comes off, or an exchange's difference is due.
    with_money: bool = True
    # Whether delivery and other charges come off too, once nothing is left with the customer.
    with_charges: bool = False
    # What the customer pays to have the exchange delivered.
    delivery: int = 0
    # The customer would not take the parcel.
    refused: bool = False


@transaction()
def take_back(
    order: Order,
    lines: Mapping[int, Returned],
    terms: Terms,
    reason: str,
    *,
    by: Actor,
    parcels_seen: int | None = None,
) -> Order | None:
    """Gives the order for what is sent in exchange, if anything is."""
    if parcels_seen not in (None, len(parcels_of(order))):
        raise Refusal(_("This order has changed, and that can no longer be done."))
    if not (lines := {id_: back for id_, back in lines.items() if back.quantity}):
        raise Refusal(_("Say what came back."))
    if any(not 0 <= back.damaged <= back.quantity for back in lines.values()):
        raise Refusal(_("More is damaged than came back."))
    parcel = return_units(
        order,
        {id_: back.quantity for id_, back in lines.items()},
        restock={id_: back.quantity - back.damaged for id_, back in lines.items()},
        exchanged=[id_ for id_, back in lines.items() if back.exchange_for],
        refused=terms.refused,
    )
    action = "order.refused" if terms.refused else "order.returned"
    log_order(order, action, by=by, goods=contents_of(parcel), reason=reason)
    exchanges = [
        Exchange(each.line, each.quantity, variant_id)
        for each in parcel.lines
        if (variant_id := lines[each.line.id].exchange_for)
    ]
    if order.status is OrderStatus.CANCELLED:
        if exchanges:
            raise Refusal(_("This order is cancelled, so take a new order instead."))
        lower_flag(order, Flag.GOODS_OUT)
        return None

    replacement = None
    if exchanges:
        replacement = send_instead(
            order, exchanges, terms.delivery, free=not terms.with_money, by=by
        )
    if not terms.refused:
        mail_about(order, "goods_received", goods=contents_of(parcel))
    if terms.with_money:
        for_money = {id_: back.quantity for id_, back in lines.items() if not back.exchange_for}
        shares = _shares(order, for_money, exchanges, terms)
        _credit_and_close(order, shares, reason, by)
    return replacement


def _shares(
    order: Order, units: Mapping[int, Decimal], exchanges: Sequence[Exchange], terms: Terms
) -> list[RefundShare]:
    """Units that were refunded before they came back are not refunded again."""
    left = still_charged(order)
    owed = {
        rest.line.id: min(
            units[rest.line.id], rest.quantity - rest.line.with_customer - rest.line.to_send
        )
        for rest in left
        if rest.line.id in units
    }
    shares = shares_by_line(left, {id_: each for id_, each in owed.items() if each > 0})
    shares += price_drops(left, exchanges)
    if terms.with_charges and not exchanges and _has_nothing(order):
        shares += all_shares([rest for rest in left if not rest.line.is_goods])
    return shares


def _credit_and_close(order: Order, shares: list[RefundShare], reason: str, by: Actor) -> None:
    if order.paid_at:
        credit(order, shares, reason, by=by)
        close_if_refunded(order, reason, by=by)
        return
    if open_claim(order):
        raise Refusal(_("A payment for this order is waiting for review. Decide on that first."))
    kept, was_exchanged = (
        balance_of(order).kept,
        any(p.exchanged for q in parcels_of(order) for p in q.lines),
    )
    if _has_nothing(order) and not was_exchanged:
        # Nobody will collect the rest. An advance pays for the delivery, if that is still charged.
        charges = order.total - sum(share.amount for share in shares)
        if not min(kept, charges) or order.subscription_id or order.term_days:
            cancel_order(order, reason, by=by)
            return
        credit(order, shares, reason, by=by)
        shares = shares_by_amount(still_charged(order), max(0, order.total - kept))
    credit(order, shares, reason, by=by)
    if not balance_of(order).due:
        settle(order, None, by=by, announce=False)


def _has_nothing(order: Order) -> bool:
    return not still_with_customer(order) and not still_to_send(order)
