from datetime import datetime

from flask_login import UserMixin
from sqlalchemy import Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from shop.accounts.roles import PERMISSIONS, Permission, Role
from shop.accounts.searching import keep_searchable
from shop.core.columns import CreatedAt, Document, Uid
from shop.core.contact import Address
from shop.core.ids import new_uid
from shop.core.scope import ShopRecord


class User(ShopRecord, UserMixin):
    __tablename__ = "users"
    __table_args__ = (
        UniqueConstraint("shop_id", "email"),
        UniqueConstraint("shop_id", "firebase_uid"),
        Index("one_account_for_a_phone", "shop_id", "own_phone", unique=True),
    )

    uid: Mapped[Uid]
    email: Mapped[str | None]
    email_confirmed_at: Mapped[datetime | None]
    name: Mapped[str]
    phone: Mapped[str] = mapped_column(default="")
    # The number whose codes open this account. `phone` is only what was typed.
    own_phone: Mapped[str | None]
    phone_confirmed_at: Mapped[datetime | None]
    # Kept so that erasing the account reaches what was sent there.
    former_contacts: Mapped[tuple[str, ...]] = mapped_column(Document(tuple[str, ...]), default=())
    search_text: Mapped[str] = mapped_column(default="")
    language: Mapped[str | None]
    role: Mapped[Role] = mapped_column(default=Role.CUSTOMER)
    # An owner who also runs the install, and so may reach every shop's data through a backup.
    is_operator: Mapped[bool] = mapped_column(default=False)
    password_hash: Mapped[str | None]
    firebase_uid: Mapped[str | None]
    # Part of every session, token and reset link. Replacing it revokes them all.
    stamp: Mapped[str] = mapped_column(default=new_uid)
    # Encrypted. Empty when the second sign-in step is off.
    totp_secret: Mapped[str] = mapped_column(default="")
    # The time step of the last code used, which cannot be used again.
    totp_step: Mapped[int] = mapped_column(default=0)
    recovery_codes: Mapped[tuple[str, ...]] = mapped_column(Document(tuple[str, ...]), default=())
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

    @property
    def has_totp(self) -> bool:
        return bool(self.totp_secret)

    def can(self, permission: Permission | str) -> bool:
        return Permission(permission) in PERMISSIONS[self.role]

    def get_id(self) -> str:
        return f"{self.uid}:{self.stamp}"


keep_searchable(User)
