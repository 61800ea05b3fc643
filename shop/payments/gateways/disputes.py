"""Payments that a customer has contested with their bank."""

from datetime import datetime
from enum import StrEnum

from flask_babel import gettext as _
from sqlalchemy import ForeignKey, UniqueConstraint, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.core.columns import CreatedAt, Minor
from shop.core.scope import ShopRecord, every
from shop.orders.flags import Flag, raise_flag
from shop.orders.models import Order
from shop.payments.gateways.attempts import Attempt
from shop.payments.models import Refund
from shop.payments.providers import GATEWAYS
from shop.shops.formats import format_moment, format_money


class DisputeStatus(StrEnum):
    # The bank has only asked about it.
    WARNING = "warning"
    OPEN = "open"
    WON = "won"
    LOST = "lost"


class Dispute(ShopRecord):
    __tablename__ = "gateway_disputes"
    __table_args__ = (UniqueConstraint("attempt_id", "reference"),)

    attempt_id: Mapped[int] = mapped_column(ForeignKey("gateway_attempts.id"))
    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), index=True)
    reference: Mapped[str]
    amount: Mapped[Minor]
    status: Mapped[DisputeStatus]
    respond_by: Mapped[datetime | None]
    # The refund that losing it made, as opposed to those that were owed anyway.
    refund_uid: Mapped[str] = mapped_column(default="")
    created_at: Mapped[CreatedAt]

    attempt: Mapped[Attempt] = relationship()

    @property
    def news(self) -> str:
        facts = {
            "amount": format_money(self.amount, self.attempt.currency),
            "gateway": GATEWAYS[self.attempt.provider].setup.name,
        }
        text = {
            DisputeStatus.WARNING: _("%(gateway)s warns of a chargeback of %(amount)s.", **facts),
            DisputeStatus.OPEN: _("The customer disputes %(amount)s at %(gateway)s.", **facts),
            DisputeStatus.WON: _("The dispute of %(amount)s at %(gateway)s is won.", **facts),
            DisputeStatus.LOST: _("A chargeback at %(gateway)s took %(amount)s back.", **facts),
        }[self.status]
        if self.respond_by and self.status in (DisputeStatus.WARNING, DisputeStatus.OPEN):
            text += " " + _("Answer there by %(time)s.", time=format_moment(self.respond_by))
        return str(text)


# For a query on refunds: the bank holds the money, so sending it would pay the customer twice.
IS_DISPUTED = (
    select(Dispute.id)
    .where(Dispute.order_id == Refund.order_id, Dispute.status == DisputeStatus.OPEN)
    .exists()
)


def open_disputes(order: Order) -> list[Dispute]:
    return every(Dispute, Dispute.order_id == order.id, Dispute.status == DisputeStatus.OPEN)


def flag_disputes(order: Order) -> None:
    for dispute in open_disputes(order):
        raise_flag(order, Flag.DISPUTE, dispute.news, about=dispute.reference)
