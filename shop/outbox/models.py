from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from shop.core import clock
from shop.core.columns import CreatedAt, Uid
from shop.core.db import Base
from shop.core.scope import ShopRecord


class Channel(StrEnum):
    EMAIL = "email"
    WEBHOOK = "webhook"
    PUSH = "push"
    SMS = "sms"


class MessageStatus(StrEnum):
    PENDING = "pending"
    SENT = "sent"
    # No mail server or SMS provider is set, so the text is kept for the owner to read.
    KEPT = "kept"
    FAILED = "failed"


class Message(ShopRecord):
    __tablename__ = "outbox"
    __table_args__ = (Index(None, "status", "due_at"), Index(None, "shop_id", "channel", "id"))

    uid: Mapped[Uid]
    channel: Mapped[Channel]
    topic: Mapped[str]
    recipient: Mapped[str]
    payload: Mapped[dict[str, Any]]
    status: Mapped[MessageStatus] = mapped_column(default=MessageStatus.PENDING)
    attempts: Mapped[int] = mapped_column(default=0)
    due_at: Mapped[datetime] = mapped_column(default=clock.now)
    last_error: Mapped[str] = mapped_column(default="")
    subject: Mapped[str] = mapped_column(default="")
    body: Mapped[str] = mapped_column(default="")
    created_at: Mapped[CreatedAt]
    delivered_at: Mapped[datetime | None]


class Heartbeat(Base):
    """When a periodic job last ran to its end."""

    __tablename__ = "heartbeats"

    name: Mapped[str] = mapped_column(primary_key=True)
    at: Mapped[datetime]
