from enum import StrEnum

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.core.columns import CreatedAt
from shop.core.scope import first
from shop.orders.models import Order
from shop.payments.gateways.chores import Chore
from shop.payments.providers import RESELLERS
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus


class MandateStatus(StrEnum):
    ACTIVE = "active"
    PAST_DUE = "past_due"
    # Stopped here; the gateway is still to be told.
    STOPPING = "stopping"
    ENDED = "ended"


IN_FORCE = (MandateStatus.ACTIVE, MandateStatus.PAST_DUE)


class Mandate(Chore):
    """A customer's consent to pay for renewals: a saved card, or a reseller's subscription."""

    __tablename__ = "gateway_mandates"
    __table_args__ = (Index(None, "shop_id", "reference"),)

    # None when its payment bought nothing, and it only remains to be ended.
    subscription_id: Mapped[int | None] = mapped_column(ForeignKey("subscriptions.id"), index=True)
    # The order with which the consent was given.
    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"))
    status: Mapped[MandateStatus] = mapped_column(default=MandateStatus.ACTIVE)
    # The gateway's names for the card or subscription, and for its owner.
    reference: Mapped[str]
    payer: Mapped[str] = mapped_column(default="")
    label: Mapped[str] = mapped_column(default="")
    price_id: Mapped[str] = mapped_column(default="")
    created_at: Mapped[CreatedAt]

    subscription: Mapped[Subscription | None] = relationship()
    order: Mapped[Order] = relationship()

    @property
    def in_force(self) -> bool:
        return self.status in IN_FORCE

    def stop(self) -> None:
        if self.in_force:
            self.status = MandateStatus.STOPPING
            self.check_now()


def membership_mandate(customer_id: int) -> Mandate | None:
    """A reseller's counts after the term has lapsed too: it goes on trying to charge."""
    theirs = (Subscription.customer_id == customer_id) & (
        Subscription.kind == SubscriptionKind.MEMBERSHIP
    )
    active = Mandate.subscription.has(Subscription.status == SubscriptionStatus.ACTIVE)
    charging = active | Mandate.provider.in_(RESELLERS)
    return first(Mandate, Mandate.status.in_(IN_FORCE), Mandate.subscription.has(theirs), charging)


def mandate_of(subscription: Subscription) -> Mandate | None:
    return first(Mandate, Mandate.subscription_id == subscription.id, Mandate.status.in_(IN_FORCE))
