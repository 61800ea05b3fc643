from dataclasses import dataclass

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from shop.carts.selection import Selection
from shop.core.columns import Document, UpdatedAt
from shop.core.contact import Address
from shop.core.ids import new_token
from shop.core.scope import ShopRecord


@dataclass(frozen=True, slots=True)
class Contact:
    """The checkout details, which an app sends ahead of the order."""

    email: str | None = None
    name: str = ""
    phone: str = ""
    address: Address | None = None
    billing_address: Address | None = None
    note: str = ""


@dataclass(frozen=True, slots=True)
class Ordered:
    """A cart as it was when its order was placed."""

    selection: Selection
    contact: Contact | None
    customer_id: int | None


class Cart(ShopRecord):
    """One row, so that a re-price reads and writes it in one statement each."""

    __tablename__ = "carts"
    __table_args__ = (Index(None, "shop_id", "updated_at"),)

    token: Mapped[str] = mapped_column(unique=True, default=new_token)
    customer_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"), unique=True)
    selection: Mapped[Selection] = mapped_column(Document(Selection), default=Selection())
    contact: Mapped[Contact | None] = mapped_column(Document(Contact))
    # The order that an app is paying for.
    order_id: Mapped[int | None] = mapped_column(ForeignKey("orders.id"), index=True)
    ordered: Mapped[Ordered | None] = mapped_column(Document(Ordered))
    updated_at: Mapped[UpdatedAt]
    version: Mapped[int] = mapped_column()

    __mapper_args__ = {"version_id_col": version}  # noqa: RUF012
