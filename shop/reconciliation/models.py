from datetime import datetime
from typing import Any

from sqlalchemy import LargeBinary, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from shop.core.columns import CreatedAt, Document, Uid
from shop.core.scope import ShopRecord
from shop.imports.payments.layouts import Layout


class Forwarder(ShopRecord):
    """A phone that may post its messages to the shop."""

    __tablename__ = "forwarders"

    uid: Mapped[Uid]
    name: Mapped[str]
    secret_hash: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[CreatedAt]
    heard_at: Mapped[datetime | None]
    # When a provider last sent something that spoke of money coming in, in an unknown layout.
    unreadable_at: Mapped[datetime | None]


class RememberedLayout(ShopRecord):
    __tablename__ = "statement_layouts"
    __table_args__ = (UniqueConstraint("shop_id", "signature"),)

    # Of the heading row, by which the next statement from that bank is recognised.
    signature: Mapped[str]
    layout: Mapped[Layout] = mapped_column(Document(Layout))


class StatementUpload(ShopRecord):
    """A statement between its upload and the end of its booking."""

    __tablename__ = "statement_uploads"

    uid: Mapped[Uid]
    provider: Mapped[str]
    name: Mapped[str]
    # Emptied once it is booked.
    content: Mapped[bytes] = mapped_column(LargeBinary, deferred=True)
    lines_done: Mapped[int] = mapped_column(default=0)
    lines_in_all: Mapped[int] = mapped_column(default=0)
    tally: Mapped[dict[str, Any]] = mapped_column(default=dict)
    created_at: Mapped[CreatedAt]
    booked_at: Mapped[datetime | None]
