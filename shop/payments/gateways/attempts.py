from datetime import datetime, timedelta
from enum import StrEnum

from sqlalchemy import ForeignKey, Index, UniqueConstraint, false, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.core import clock
from shop.core.columns import CreatedAt, Currency, Minor, Uid
from shop.core.money import Money
from shop.core.read_ahead import rows_where
from shop.core.scope import every
from shop.orders.models import Order
from shop.payments.gateways.chores import Chore
from shop.payments.gateways.mandates import Mandate


class AttemptStatus(StrEnum):
    OPEN = "open"
    PAID = "paid"
    CLOSED = "closed"


class Flow(StrEnum):
    # The customer goes to the gateway's page.
    PAGE = "page"
    # The merchant's own client finishes it.
    INTENT = "intent"
    # A renewal, with nobody present.
    MANDATE = "mandate"


class Attempt(Chore):
    """One try at paying an order through a gateway. It is stored before the gateway is called."""

    __tablename__ = "gateway_attempts"
    __table_args__ = (
        UniqueConstraint("shop_id", "reference"),
        Index(None, "shop_id", "transaction_id"),
    )

    uid: Mapped[Uid]
    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), index=True)
    flow: Mapped[Flow]
    amount: Mapped[Minor]
    currency: Mapped[Currency]
    status: Mapped[AttemptStatus] = mapped_column(default=AttemptStatus.OPEN)
    # The gateway's own name for it, and for the money once it has come.
    reference: Mapped[str | None]
    transaction_id: Mapped[str | None]
    client_secret: Mapped[str] = mapped_column(default="")
    url: Mapped[str] = mapped_column(default="")
    # The price in a reseller's catalogue that it must be for.
    price_id: Mapped[str] = mapped_column(default="")
    # The customer's consent to renewals on the same card.
    keep_card: Mapped[bool] = mapped_column(default=False)
    mandate_id: Mapped[int | None] = mapped_column(ForeignKey("gateway_mandates.id"))
    # The customer has said yes, and it is for the shop to take the money.
    approved: Mapped[bool] = mapped_column(default=False)
    # The money is on its way, or the gateway has not said whether it is.
    in_doubt: Mapped[bool] = mapped_column(default=False)
    declined: Mapped[bool] = mapped_column(default=False)
    # To be cancelled at the gateway.
    withdrawn: Mapped[bool] = mapped_column(default=False)
    # Its gateway could not be asked, and has said nothing of it since.
    unanswered: Mapped[bool] = mapped_column(default=False, server_default=false())
    # Given up, and still asked about until then, in case a bank confirms it late.
    watched_until: Mapped[datetime | None]
    created_at: Mapped[CreatedAt]

    order: Mapped[Order] = relationship()
    mandate: Mapped[Mandate | None] = relationship()

    @property
    def money(self) -> Money:
        return Money(self.amount, self.currency)

    @property
    def is_open(self) -> bool:
        return self.status is AttemptStatus.OPEN

    def close(self, watch_for: timedelta = timedelta(0)) -> None:
        if self.is_open:
            self.status, self.check_at, self.in_doubt = AttemptStatus.CLOSED, None, False
            if watch_for:
                self.watched_until, self.tries = clock.now() + watch_for, 0
                self.check_later()


# For a query on orders: its money is on its way, or its gateway cannot be asked.
MAY_BE_PAID = (
    select(Attempt.id)
    .where(
        Attempt.order_id == Order.id,
        Attempt.status == AttemptStatus.OPEN,
        Attempt.check_at.is_not(None),
        Attempt.reference.is_not(None) | Attempt.approved,
        Attempt.in_doubt | Attempt.unanswered,
    )
    .exists()
)


def attempts_of(order: Order) -> list[Attempt]:
    return every(Attempt, Attempt.order_id == order.id)


def withdraw_attempts(order: Order, *, keep_scheduled: bool = False) -> None:
    """Have the worker cancel the order's open payments, so that nobody pays them by mistake."""
    for attempt in rows_where(Attempt, order_id=order.id, status=AttemptStatus.OPEN):
        scheduled = attempt.flow is Flow.MANDATE and not attempt.approved
        if not attempt.withdrawn and not (scheduled and keep_scheduled):
            attempt.withdrawn = True
            attempt.check_now()
