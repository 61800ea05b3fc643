"""What staff do with an order before it is sent."""

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.transactions import transaction
from shop.orders.flags import is_on_hold, lower_every_flag
from shop.orders.models import Order
from shop.orders.notices import log_order
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.review_queue import open_claim
from shop.payments.transaction_ids import clean_transaction_id
from shop.sales.settling.holds import retake_holds
from shop.sales.settling.matching import offer_as_evidence, receipt_for
from shop.sales.settling.settle import settle
from shop.shops.formats import format_money
from shop.transfers.doubts import accept_doubt, doubted_on


@transaction()
def confirm_draft(order: Order, *, by: Actor) -> None:
    """A draft takes its stock now. Staff agreed it, so it does not expire."""
    if order.status is not OrderStatus.DRAFT:
        raise Refusal(_("This order has changed, and that can no longer be done."))
    retake_holds(order)
    order.move_to(OrderStatus.AWAITING_PAYMENT)
    log_order(order, "order.confirmed", by=by)
    if not order.total:
        settle(order, None, by=by)


@transaction()
def confirm_order(order: Order, *, by: Actor) -> None:
    """A draft, or a cash order whose customer has been rung."""
    if order.awaits_call and order.is_open:
        order.awaits_call = False
        log_order(order, "order.confirmed", by=by)
    else:
        confirm_draft(order, by=by)


@transaction()
def waive_advance(order: Order, *, by: Actor) -> None:
    if not order.awaits_advance or not order.is_open:
        raise Refusal(_("This order has changed, and that can no longer be done."))
    if open_claim(order):
        raise Refusal(_("A payment for this order is waiting for review. Decide on that first."))
    retake_holds(order)
    order.move_to(OrderStatus.AWAITING_PAYMENT)
    order.advance, order.awaits_advance, order.due_at = 0, False, None
    log_order(order, "order.advance_waived", by=by)


@transaction()
def add_note(order: Order, note: str, *, by: Actor) -> None:
    log_order(order, "order.note", by=by, note=note)


@transaction()
def resolve_flag(order: Order, *, by: Actor) -> None:
    """An order that is on hold is tried again, and may be flagged anew."""
    log_order(order, "order.flag_cleared", by=by, note=order.attention)
    was_on_hold = is_on_hold(order)
    lower_every_flag(order)
    for credit in doubted_on(order):
        accept_doubt(credit, by=by)
    is_covered = order.can_move_to(OrderStatus.PAID) and balance_of(order).kept >= order.total
    if is_covered or was_on_hold:
        settle(order, None, by=by)


@transaction()
def record_transfer(order: Order, provider: str, amount: int, typed_id: str, *, by: Actor) -> None:
    """For money that staff have seen arrive, and that no customer has claimed."""
    if not amount or not (order.is_open or order.status is OrderStatus.EXPIRED):
        raise Refusal(_("This order is not waiting for that payment."))
    transaction_id, money = clean_transaction_id(typed_id), Money(amount, order.currency)
    receipt = receipt_for(provider, transaction_id, money)
    if receipt.amount != money:
        came = format_money(receipt.amount.minor, receipt.amount.currency)
        raise Refusal(_("That transfer was for %(amount)s.", amount=came), field="amount")
    settle(order, receipt, by=by)
    offer_as_evidence(receipt)
