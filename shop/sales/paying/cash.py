"""Money that staff take themselves: at the door, or as agreed on WhatsApp."""

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.orders.notices import log_order
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.models import Payment
from shop.payments.providers import CASH, IN_PERSON, WHATSAPP
from shop.sales.fulfilling.sending import mark_delivered
from shop.sales.placing.ways_to_pay import pay_by
from shop.sales.settling.settle import Receipt, settle

_BY_HAND = (CASH.key, IN_PERSON.key, WHATSAPP.key)


def cash_due(order: Order) -> int:
    by_hand = order.provider in _BY_HAND and order.status is not OrderStatus.DRAFT
    return balance_of(order).due if by_hand else 0


@transaction()
def record_cash(order: Order, amount: int, *, by: Actor) -> None:
    """`amount` is what staff saw as due, so that a stale page or a second tap books nothing."""
    if not amount or amount != cash_due(order):
        raise Refusal(_("This order has changed, and that can no longer be done."))
    settle(order, _receipt(order, order.provider, amount), by=by)
    mark_delivered(order, by=by)


@transaction()
def record_cash_in_hand(order: Order, amount: int, *, by: Actor, due_seen: int) -> None:
    """At the counter, for an order that was to be paid another way."""
    due = balance_of(order).due
    if order.status is OrderStatus.DRAFT or not due or due != due_seen:
        raise Refusal(_("This order has changed, and that can no longer be done."))
    if not 0 < amount <= due:
        raise Refusal(_("Enter what you kept, up to what is due."), field="amount")
    settle(order, _receipt(order, IN_PERSON.key, amount), by=by)


@transaction()
def collect_at_the_door(order: Order, *, by: Actor) -> None:
    """Staff agreed it with the customer, so it needs no call and no advance."""
    pay_by(order, CASH.key)
    order.advance, order.awaits_advance, order.awaits_call, order.due_at = 0, False, False, None
    log_order(order, "order.made_cash_on_delivery", by=by)


def _receipt(order: Order, provider: str, amount: int) -> Receipt:
    # Undone payments count too, or this id could repeat an earlier one and book nothing.
    receipt_id = f"{order.reference}-{len(every(Payment, Payment.order_id == order.id)) + 1}"
    return Receipt(provider, receipt_id, Money(amount, order.currency))
