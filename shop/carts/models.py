from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from shop.carts.selection import Selection
from shop.core.columns import Document, UpdatedAt
from shop.core.ids import new_token
from shop.core.scope import ShopRecord


class Cart(ShopRecord):
    """One row, so that a re-price reads and writes it in one statement each."""

    __tablename__ = "carts"
    __table_args__ = (Index(None, "shop_id", "updated_at"),)

    token: Mapped[str] = mapped_column(unique=True, default=new_token)
    customer_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"), unique=True)
    selection: Mapped[Selection] = mapped_column(Document(Selection), default=Selection())
    updated_at: Mapped[UpdatedAt]
    version: Mapped[int] = mapped_column()

    __mapper_args__ = {"version_id_col": version}  # noqa: RUF012
