"""An order's balance, derived from its payments and refunds."""

from dataclasses import dataclass

from shop.core.read_ahead import rows_where
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.models import Payment, Refund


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
    payments = rows_where(Payment, order_id=order.id, voided_at=None)
    return Balance(order, payments, rows_where(Refund, order_id=order.id))
