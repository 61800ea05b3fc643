"""An order's balance, derived from its payments and refunds."""

from dataclasses import dataclass

from sqlalchemy import bindparam, select

from shop.core.db import db
from shop.core.scope import prepared
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.models import Payment, Refund

_ORDER = bindparam("order_id")
_PAYMENTS = prepared(
    select(Payment)
    .where(Payment.order_id == _ORDER, Payment.voided_at.is_(None))
    .order_by(Payment.id)
)
_REFUNDS = prepared(select(Refund).where(Refund.order_id == _ORDER).order_by(Refund.id))


@dataclass(frozen=True)
class Balance:
    order: Order
    payments: list[Payment]
    refunds: list[Refund]

    @property
    def received(self) -> int:
        return sum(payment.amount for payment in self.payments)

    @property
    def refunded(self) -> int:
        """Owed or already paid back."""
        return sum(refund.amount for refund in self.refunds)

    @property
    def kept(self) -> int:
        return self.received - self.refunded

    @property
    def due(self) -> int:
        if self.order.status in (OrderStatus.PAID, OrderStatus.CANCELLED):
            return 0
        return max(0, self.order.total - self.kept)

    @property
    def due_now(self) -> int:
        """Of a cash order that waits for its advance, only that."""
        return amount_due_now(self.order, self.kept) if self.due else 0


def amount_due_now(order: Order, kept: int) -> int:
    return max(0, (min(order.advance, order.total) if order.awaits_advance else order.total) - kept)


def balance_of(order: Order) -> Balance:
    its = {"order_id": order.id}
    payments = list(db.session.scalars(_PAYMENTS, its).unique())
    return Balance(order, payments, list(db.session.scalars(_REFUNDS, its).unique()))
