"""Webhooks. One only says what to ask the gateway about, so their order does not matter."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from shop.core.columns import CreatedAt, Document
from shop.core.db import db
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.payments.gateways.chores import Chore


@dataclass(frozen=True, slots=True)
class Notice:
    """The ids in a verified webhook. The rest of it, with the customer's details, is not kept."""

    event_id: str
    topic: str
    payment: str = ""
    attempt_uid: str = ""
    mandate: str = ""
    about_refund: bool = False


class GatewayEvent(Chore):
    __tablename__ = "gateway_events"
    __table_args__ = (UniqueConstraint("shop_id", "provider", "event_id"),)

    event_id: Mapped[str]
    notice: Mapped[Notice] = mapped_column(Document(Notice))
    created_at: Mapped[CreatedAt]
    processed_at: Mapped[datetime | None]


@transaction()
def store_event(provider: str, notice: Notice) -> None:
    same = (GatewayEvent.provider == provider) & (GatewayEvent.event_id == notice.event_id)
    if first(GatewayEvent, same) is None:
        event = GatewayEvent(provider=provider, event_id=notice.event_id, notice=notice)
        db.session.add(event)
        event.check_now()
