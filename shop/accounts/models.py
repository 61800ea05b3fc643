from datetime import datetime

from flask_login import UserMixin
from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from shop.accounts.roles import PERMISSIONS, Permission, Role
from shop.core.columns import CreatedAt, Document, Uid
from shop.core.contact import Address
from shop.core.ids import new_uid
from shop.core.scope import ShopRecord


class User(ShopRecord, UserMixin):
    __tablename__ = "users"
    __table_args__ = (
        UniqueConstraint("shop_id", "email"),
        UniqueConstraint("shop_id", "firebase_uid"),
    )

    uid: Mapped[Uid]
    email: Mapped[str | None]
    email_confirmed_at: Mapped[datetime | None]
    name: Mapped[str]
    phone: Mapped[str] = mapped_column(default="")
    language: Mapped[str | None]
    role: Mapped[Role] = mapped_column(default=Role.CUSTOMER)
    password_hash: Mapped[str | None]
    firebase_uid: Mapped[str | None]
    # Part of every session, token and reset link. Replacing it revokes them all.
    stamp: Mapped[str] = mapped_column(default=new_uid)
    # The most recently used comes first.
    addresses: Mapped[tuple[Address, ...]] = mapped_column(
        Document(tuple[Address, ...]), default=()
    )
    created_at: Mapped[CreatedAt]

    @property
    def label(self) -> str:
        return self.email or self.phone or self.name

    @property
    def is_staff(self) -> bool:
        return self.role is not Role.CUSTOMER

    def can(self, permission: Permission | str) -> bool:
        return Permission(permission) in PERMISSIONS[self.role]

    def get_id(self) -> str:
        return f"{self.uid}:{self.stamp}"
