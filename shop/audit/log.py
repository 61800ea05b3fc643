from typing import Any, Protocol

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from shop.core.columns import CreatedAt
from shop.core.db import db
from shop.core.scope import ShopRecord, every


class Actor(Protocol):
    @property
    def id(self) -> int: ...

    @property
    def label(self) -> str: ...


class Event(ShopRecord):
    __tablename__ = "audit_events"
    __table_args__ = (Index(None, "shop_id", "id"),)

    at: Mapped[CreatedAt]
    action: Mapped[str]
    actor_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    # As they were called then; empty for the shop's own jobs and for guests.
    actor: Mapped[str]
    subject: Mapped[str]
    order_id: Mapped[int | None] = mapped_column(ForeignKey("orders.id"), index=True)
    details: Mapped[dict[str, Any]]


def record(
    action: str,
    subject: str,
    *,
    by: Actor | None = None,
    order_id: int | None = None,
    **details: Any,
) -> None:
    """Call inside the transaction that makes the change, so that neither exists alone."""
    db.session.add(
        Event(
            action=action,
            subject=subject,
            actor_id=by.id if by else None,
            actor=by.label if by else "",
            order_id=order_id,
            details={name: value for name, value in details.items() if value not in (None, "")},
        )
    )


def events_of_order(order_id: int) -> list[Event]:
    return every(Event, Event.order_id == order_id)
