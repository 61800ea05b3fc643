from sqlalchemy import Boolean, Column, ForeignKey, Index, Table, Text
from sqlalchemy.orm import Mapped, mapped_column

from shop.core.columns import Document, Uid
from shop.core.db import Base
from shop.core.scope import ShopRecord

# Ordered by code point on both databases, so that words with one beginning are a range.
_WORD = Text().with_variant(Text(collation="C"), "postgresql")

WORDS = Table(
    "product_words",
    Base.metadata,
    Column("product_id", ForeignKey("products.id", ondelete="CASCADE"), primary_key=True),
    Column("word", _WORD, primary_key=True),
    Column("shop_id", ForeignKey("shops.id"), nullable=False),
    Column("in_title", Boolean, nullable=False),
    Index(None, "shop_id", "in_title", "word", "product_id"),
)

# The ways to a word that was typed in part or with a slip. A word may outlive its products here.
SPELLINGS = Table(
    "word_spellings",
    Base.metadata,
    Column("shop_id", ForeignKey("shops.id"), primary_key=True),
    Column("spelling", _WORD, primary_key=True),
    Column("word", _WORD, primary_key=True),
)


class Backlog(ShopRecord):
    """Some of the products that one transaction changed, and had no time to index."""

    __tablename__ = "index_backlog"

    uid: Mapped[Uid]
    product_ids: Mapped[tuple[int, ...]] = mapped_column(Document(tuple[int, ...]))
