from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped

from shop.core.scope import ShopRecord


class InfoPage(ShopRecord):
    """Terms, returns, privacy and the like, as plain text."""

    __tablename__ = "info_pages"
    __table_args__ = (UniqueConstraint("shop_id", "slug"),)

    slug: Mapped[str]
    title: Mapped[str]
    body: Mapped[str]
