"""What staff do with an order on its way to the customer."""

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core import clock
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.transactions import transaction
from shop.orders.flags import unflag_order
from shop.orders.models import Order, OrderKind
from shop.orders.notices import log_order, mail_about
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.providers import CASH
from shop.payments.transaction_ids import clean_transaction_id
from shop.sales.settling.holds import retake_holds
from shop.sales.settling.matching import offer_as_evidence, receipt_for
from shop.sales.settling.settle import settle
from shop.shops.formats import format_money
from shop.transfers.doubts import accept_doubt, doubted_on


def can_ship(order: Order) -> bool:
    if order.shipped_at or order.kind not in (OrderKind.GOODS, OrderKind.MEAL):
        return False
    pays_at_the_door = order.provider == CASH.key and order.is_open and order.holding
    return order.status is OrderStatus.PAID or pays_at_the_door


@transaction()
def ship(order: Order, tracking: str, *, by: Actor) -> None:
    if not can_ship(order):
        raise Refusal(_("This order has changed, and that can no longer be done."))
    order.shipped_at, order.tracking = clock.now(), tracking
    log_order(order, "order.shipped", by=by, tracking=tracking)
    mail_about(order, "order_shipped")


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
def add_note(order: Order, note: str, *, by: Actor) -> None:
    log_order(order, "order.note", by=by, note=note)


@transaction()
def resolve_flag(order: Order, *, by: Actor) -> None:
    """An order that was paid but could not be fulfilled is tried again, and may be flagged anew."""
    log_order(order, "order.flag_cleared", by=by, note=order.attention)
    for credit in doubted_on(order):
        accept_doubt(credit, by=by)
    unflag_order(order)
    if order.can_move_to(OrderStatus.PAID) and balance_of(order).kept >= order.total:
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
