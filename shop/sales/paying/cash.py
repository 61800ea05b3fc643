"""Money that staff take themselves: at the door, or as agreed on WhatsApp."""

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.models import Payment
from shop.payments.providers import CASH, WHATSAPP
from shop.sales.fulfilling.sending import mark_delivered
from shop.sales.settling.settle import Receipt, settle


def cash_due(order: Order) -> int:
    by_hand = order.provider in (CASH.key, WHATSAPP.key) and order.status is not OrderStatus.DRAFT
    return balance_of(order).due if by_hand else 0


@transaction()
def record_cash(order: Order, amount: int, *, by: Actor) -> None:
    """`amount` is what staff saw as due, so that a stale page or a second tap books nothing."""
    if not amount or amount != cash_due(order):
        raise Refusal(_("This order has changed, and that can no longer be done."))
    # Undone payments count too, or this id could repeat an earlier one and book nothing.
    receipt_id = f"{order.reference}-{len(every(Payment, Payment.order_id == order.id)) + 1}"
    settle(order, Receipt(order.provider, receipt_id, Money(amount, order.currency)), by=by)
    mark_delivered(order, by=by)
