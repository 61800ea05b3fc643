"""Closing an order that will not be honoured: its holds go back, and its money is owed."""

from datetime import time

from flask_babel import gettext as _

from shop.attention.problems import clear_problem
from shop.audit.log import Actor
from shop.catalog.kitchens import LUNCH_IS_OVER, MealWindow
from shop.core import clock
from shop.orders.flags import Flag, is_on_hold, lower_flag, raise_flag
from shop.orders.goods import cancel_units, still_to_send, still_with_customer
from shop.orders.models import Order, OrderKind
from shop.orders.notices import log_order
from shop.orders.parcels import moved_address_key
from shop.orders.status import OrderStatus
from shop.orders.withdrawals import close_withdrawals
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import withdraw_attempts
from shop.payments.gateways.disputes import flag_disputes
from shop.payments.models import ClaimStatus
from shop.payments.providers import CASH
from shop.payments.refund_shares import all_shares
from shop.payments.review_queue import open_claim
from shop.sales.settling.holds import release_holds
from shop.sales.settling.refund_records import (
    left_to_refund,
    refund_shares,
    require_undoubted,
    return_unused_money,
)
from shop.sales.settling.revocation import revoke
from shop.shops.current import current_shop
from shop.transfers.doubts import show_doubts


def withdraw_order(order: Order, reason: str, *, by: Actor | None) -> None:
    """Cancel without telling the customer, and without touching a supply's calendar."""
    if by:
        require_undoubted(order)
    order.move_to(OrderStatus.CANCELLED)
    order.due_at = None
    lower_flag(order, Flag.UNFULFILLED)
    if claim := open_claim(order):
        claim.status, claim.reviewed_at = ClaimStatus.REJECTED, clock.now()
        claim.review_note = reason
    cancel_units(order, still_to_send(order))
    clear_problem(moved_address_key(order))
    release_holds(order, reason)
    withdraw_attempts(order)
    log_order(order, "order.cancelled", by=by, reason=reason)
    if order.paid_at or order.has_started_supply:
        revoke(order, reason, by=by)
    if order.paid_at:
        refund_shares(order, all_shares(left_to_refund(order)), reason, by=by)
    elif kept := balance_of(order).kept:
        return_unused_money(order, kept, reason, by=by)
    if order.kind is OrderKind.GOODS and still_with_customer(order):
        raise_flag(order, Flag.GOODS_OUT, _("Cancelled after it was sent. Say what came back."))
    else:
        lower_flag(order, Flag.GOODS_OUT)
    show_doubts(order)
    flag_disputes(order)
    close_withdrawals(order, by=by)


def end_hold_if_repaid(order: Order, reason: str) -> None:
    """Its money has gone back without staff, so they have nothing left to decide."""
    if is_on_hold(order) and not balance_of(order).kept:
        withdraw_order(order, reason, by=None)


def was_never_cooked(order: Order) -> bool:
    """A kitchen cooks what is paid for, or will be at the door. This meal's time has passed."""
    if order.meal_day is None or order.shipped_at or order.revoked_at or order.provider == CASH.key:
        return False
    over = LUNCH_IS_OVER if order.meal_window is MealWindow.LUNCH else time.max
    return clock.now() > clock.instant(order.meal_day, over, current_shop().zone)
