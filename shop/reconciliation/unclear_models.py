from datetime import date, datetime

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped

from shop.core.columns import CreatedAt, Minor, Uid
from shop.core.scope import ShopRecord
from shop.transfers.arrivals import Source


class UnclearMessage(ShopRecord):
    """A message that may be money in. All that it says of the money is a suggestion."""

    __tablename__ = "unclear_messages"
    __table_args__ = (UniqueConstraint("shop_id", "fingerprint"),)

    uid: Mapped[Uid]
    # Keyed with the install's secret, so that a balance cannot be found by trying figures.
    fingerprint: Mapped[str]
    source: Mapped[Source]
    # The sender id. Empty for a pasted message.
    sent_by: Mapped[str]
    problem: Mapped[str]
    # With every figure hidden but the suggested amount and id.
    wording: Mapped[str]
    provider: Mapped[str]
    transaction_id: Mapped[str]
    amount: Mapped[Minor | None]
    currency: Mapped[str]
    day: Mapped[date | None]
    payer: Mapped[str]
    note: Mapped[str]
    created_at: Mapped[CreatedAt]
    closed_at: Mapped[datetime | None]
