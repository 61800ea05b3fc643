"""What undoing a payment would take back. It is found by doing it, and rolling that back."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select

from shop.audit.log import Actor
from shop.core.db import db
from shop.core.scope import first
from shop.core.transactions import rehearsal
from shop.orders.invoices import InvoiceKind, invoices_of
from shop.orders.models import Order, OrderKind
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.models import Payment, RefundStatus
from shop.sales.undoing.voiding import void_payment
from shop.subscriptions.memberships import current_membership
from shop.subscriptions.models import Subscription
from shop.vouchers.models import UNSPENT, Voucher, VoucherStatus


@dataclass(frozen=True, slots=True)
class Standing:
    """An order, and what its customer has by it."""

    status: OrderStatus
    due: int
    owed_back: int
    credited: int
    # Empty when no plan or supply is running.
    plan: str
    plan_ends_at: datetime | None
    own_vouchers: int
    given_vouchers: int
    spent_vouchers: int


@dataclass(frozen=True, slots=True)
class Consequences:
    before: Standing
    after: Standing


def consequences_of_undoing(payment: Payment, *, by: Actor) -> Consequences:
    """Refuses just as the undoing would."""
    with rehearsal():
        before = _standing(payment.order)
        void_payment(payment, "", by=by)
        after = _standing(payment.order)
    return Consequences(before, after)


def _standing(order: Order) -> Standing:
    balance, held = balance_of(order), _subscription(order)
    unspent = Voucher.status.in_(UNSPENT)
    spent = Voucher.status == VoucherStatus.REDEEMED
    counting = select(
        func.count(Voucher.id).filter(unspent & ~Voucher.given),
        func.count(Voucher.id).filter(unspent & Voucher.given),
        func.count(Voucher.id).filter(spent),
    ).where(Voucher.subscription_id == order.subscription_id)
    own, given, eaten = db.session.execute(counting).one()
    notes = [each for each in invoices_of(order) if each.kind is InvoiceKind.CREDIT_NOTE]
    return Standing(
        status=order.status,
        due=balance.due,
        owed_back=sum(each.amount for each in balance.refunds if each.status is RefundStatus.OWED),
        credited=sum(note.content.total for note in notes),
        plan=held.name if held else "",
        plan_ends_at=held.ends_at if held else None,
        own_vouchers=own,
        given_vouchers=given,
        spent_vouchers=eaten,
    )


def _subscription(order: Order) -> Subscription | None:
    if order.kind is OrderKind.MEMBERSHIP and order.customer_id:
        held = current_membership(order.customer_id)
    else:
        held = first(Subscription, Subscription.id == order.subscription_id)
    return held if held and held.is_running and not held.is_free else None
